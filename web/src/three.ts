/** Lets three.js's `VRMLLoader`, which refuses any PROTO, load coded scenes. */

import { type Limits, decodeScene } from "./index.js";

/** What is needed of a `VRMLLoader`. */
interface Loader {
  path: string;
  requestHeader: Record<string, string>;
  withCredentials: boolean;
  manager: {
    resolveURL(url: string): string;
    itemStart(url: string): void;
    itemEnd(url: string): void;
    itemError(url: string): void;
  };
  parse(text: string, path: string): unknown;
  load(
    url: string,
    onLoad: (scene: unknown) => void,
    onProgress?: unknown,
    onError?: (error: unknown) => void,
  ): void;
}

/**
 * Makes `loader` read coded scenes too, gzipped or not, and returns it.
 *
 * @example const scene = await withDecoder(new VRMLLoader()).loadAsync("robot.coded.wrl");
 */
export const withDecoder = <T extends Loader>(loader: T, limits?: Limits): T => {
  const parse = loader.parse.bind(loader);
  loader.parse = (text, path) => parse(decodeScene(text, limits), path);

  // The loader's own request reads text, which would destroy gzip data.
  const fetchScene = async (address: string, folder: string): Promise<unknown> => {
    const credentials = loader.withCredentials ? "include" : "same-origin";
    const response = await fetch(address, { headers: loader.requestHeader, credentials });
    if (!response.ok) throw Error(`${address} answered ${response.status}`);
    return parse(decodeScene(await response.arrayBuffer(), limits), folder);
  };

  loader.load = (url, onLoad, _onProgress, onError = console.error) => {
    const { manager, path } = loader;
    const address = manager.resolveURL(path + url);
    manager.itemStart(address);
    fetchScene(address, path || url.slice(0, url.lastIndexOf("/") + 1))
      .then(onLoad)
      .catch((error: unknown) => {
        onError(error);
        manager.itemError(address);
      })
      .finally(() => {
        manager.itemEnd(address);
      });
  };
  return loader;
};
