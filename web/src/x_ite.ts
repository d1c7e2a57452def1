/** Lets X_ITE load coded scenes with no Script nodes, and with no decoder beside the scene. */

import { type Limits, decodeScene } from "./index.js";

interface Parser {
  setInput(input: unknown): void;
  parseIntoScene(resolve: unknown, reject: unknown): void;
  input: string;
}

/** The parts of X_ITE that the adapter uses; its own types do not list them. */
interface Internals {
  VRMLParser: new (scene: unknown) => Parser;
  GoldenGate: {
    getParsers(): unknown[];
    addParsers(...parsers: unknown[]): void;
    removeParsers(...parsers: unknown[]): void;
  };
}

/**
 * Makes every X_ITE browser of the page decode the scenes that it loads from now on.
 *
 * @param X3D What `x_ite` exports.
 * @example addDecoder(X3D);
 */
export const addDecoder = (X3D: object, limits?: Limits): void => {
  const { VRMLParser, GoldenGate } = X3D as Internals;
  class DecodingParser extends VRMLParser {
    override parseIntoScene(resolve: unknown, reject: unknown): void {
      this.setInput(decodeScene(this.input, limits));
      super.parseIntoScene(resolve, reject);
    }
  }
  // The first parser that accepts a file gets it, and parsers can only be added at the end.
  const parsers = GoldenGate.getParsers();
  GoldenGate.removeParsers(...parsers);
  GoldenGate.addParsers(
    ...parsers.flatMap((each) => (each === VRMLParser ? [DecodingParser, each] : [each])),
  );
};
