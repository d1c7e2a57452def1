//! `vrmlcode view`, through raw requests to a server that each test starts on 127.0.0.1.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::Child;

use serde_json::Value;

use super::{Folder, terrain};

const PRIVATE: &str = "private";

struct Server {
    process: Child,
    port: u16,
}

struct Reply {
    status: u16,
    head: String,
    body: Vec<u8>,
}

/// `site/` holds the scene, with private files in and around it. `viewer/` stands in for X_ITE.
fn site() -> Folder {
    let folder = Folder::new();
    folder.write("site/hill.wrl", terrain(20));
    folder.write("site/maps/grün 1.PNG", "grass");
    folder.write("viewer/dist/x_ite.min.js", "viewer");
    for name in [
        "outside.png",
        "site-2/outside.png",
        "viewer/outside.png",
        "site/.hidden.png",
        "site/.git/inside.png",
        "site/taxes.pdf",
    ] {
        folder.write(name, PRIVATE);
    }
    folder
}

impl Server {
    fn start(folder: &Folder, options: &str) -> Self {
        Self::show(folder, "site/hill.wrl", options)
    }

    fn show(folder: &Folder, scene: &str, options: &str) -> Self {
        let arguments = format!("view {scene} --x-ite viewer {options}");
        let mut process = folder.command(&arguments).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let mut server = Self { process, port: 0 };
        let mut url = String::new();
        output.read_line(&mut url).unwrap();
        let port = url.strip_prefix("http://127.0.0.1:").unwrap();
        server.port = port.trim_end().trim_end_matches('/').parse().unwrap();
        server
    }

    fn send(&self, request: &str) -> Reply {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap();
        let request = request.replace("PORT", &self.port.to_string());
        write!(stream, "{request}\r\n\r\n").unwrap();
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let end = bytes.windows(4).position(|four| four == b"\r\n\r\n");
        let body = bytes.split_off(end.unwrap() + 4);
        let head = String::from_utf8(bytes).unwrap();
        let status = head.split(' ').nth(1).unwrap().parse().unwrap();
        Reply { status, head, body }
    }

    fn get(&self, target: &str) -> Reply {
        self.send(&format!("GET {target} HTTP/1.1\r\nHost: 127.0.0.1:PORT"))
    }

    fn json(&self, target: &str) -> Value {
        serde_json::from_slice(&self.get(target).body).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn serves_the_page_the_scene_and_its_textures() {
    let folder = site();
    let server = Server::start(&folder, "--bits 9");
    assert!(server.get("/").body.starts_with(b"<!doctype html>"));
    assert_eq!(server.get("/api/original").body, terrain(20).as_bytes());
    assert_eq!(server.get("/x_ite/x_ite.min.js").body, b"viewer");
    let texture = server.get("/scene/maps/gr%C3%BCn%201.PNG?_=1");
    assert!(texture.head.contains("Content-Type: image/png\r\n"));
    assert_eq!(texture.body, b"grass");
    let session = server.json("/api/session");
    assert_eq!(session["settings"]["bits"], 9);
    assert_eq!(session["x_ite"]["url"], "/x_ite/x_ite.min.js");
}

#[test]
fn no_path_leaves_the_folder_or_reaches_a_private_file() {
    let folder = site();
    let server = Server::start(&folder, "");
    let absolute = format!("/scene/{}", folder.path("outside.png").display());
    for target in [
        "/scene/../outside.png",
        "/scene/maps/../../outside.png",
        "/scene/../site-2/outside.png",
        "/scene/%2e%2e/outside.png",
        "/scene/%2E%2E%2Foutside.png",
        "/scene/%252e%252e/outside.png",
        "/scene/..%5Coutside.png",
        "/scene/%c0%ae%c0%ae/outside.png",
        "/scene/taxes.pdf%00.png",
        "/scene/taxes.pdf",
        "/scene/.hidden.png",
        "/scene/%2ehidden.png",
        "/scene/.git/inside.png",
        "/scene/maps",
        "/scene/",
        "/x_ite/../outside.png",
        "/../outside.png",
        "/outside.png",
        &absolute,
    ] {
        assert_eq!(server.get(target).status, 404, "{target}");
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_only_to_what_would_be_served_anyway() {
    let folder = site();
    let server = Server::start(&folder, "");
    for (link, target, asked, status) in [
        ("a.png", "maps/grün 1.PNG", "a.png", 200),
        ("b.png", "../outside.png", "b.png", 404),
        ("c.png", "../site-2/outside.png", "c.png", 404),
        ("d.png", ".git/inside.png", "d.png", 404),
        ("e.png", "taxes.pdf", "e.png", 404),
        ("f.png", "f.png", "f.png", 404),
        ("up", "..", "up/outside.png", 404),
    ] {
        std::os::unix::fs::symlink(target, folder.path("site").join(link)).unwrap();
        let reply = server.get(&format!("/scene/{asked}"));
        assert_eq!(reply.status, status, "{link} -> {target}");
    }
}

#[test]
fn other_hosts_and_sites_are_refused() {
    let folder = site();
    let server = Server::start(&folder, "");
    let own = "Host: 127.0.0.1:PORT\r\n";
    for (first, second, status) in [
        ("", "Host: localhost:PORT", 200),
        (own, "Origin: http://127.0.0.1:PORT", 200),
        (own, "Sec-Fetch-Site: none", 200),
        (own, "Sec-Fetch-Site: same-origin", 200),
        ("", "Accept: */*", 403),
        ("", "Host: other.test:PORT", 403),
        ("", "Host: 127.0.0.1.other.test:PORT", 403),
        ("", "Host: 127.0.0.1", 403),
        (own, "Host: other.test:PORT", 403),
        (own, "Origin: http://other.test", 403),
        (own, "origin: null", 403),
        (own, "Sec-Fetch-Site: cross-site", 403),
        (own, "Sec-Fetch-Site: same-site", 403),
    ] {
        for target in ["/", "/api/original", "/scene/hill.wrl"] {
            let reply = server.send(&format!("GET {target} HTTP/1.1\r\n{first}{second}"));
            assert_eq!(reply.status, status, "{target} with {second}");
            assert!(!reply.head.contains("Access-Control"));
            for header in [
                "Cross-Origin-Resource-Policy: same-origin",
                "X-Content-Type-Options: nosniff",
                "frame-ancestors 'none'",
            ] {
                assert!(reply.head.contains(header), "{target} lacks {header}");
            }
        }
    }
}

#[test]
fn bad_requests_are_refused_and_the_server_goes_on() {
    let folder = site();
    let server = Server::start(&folder, "");
    let _silent = TcpStream::connect((Ipv4Addr::LOCALHOST, server.port)).unwrap();
    let post = server.send("POST / HTTP/1.1\r\nHost: 127.0.0.1:PORT");
    assert_eq!(post.status, 405);
    assert_eq!(server.send("\u{1}nonsense").status, 400);
    assert_eq!(server.get(&"/long".repeat(15_000)).status, 400);
    for query in ["bits=0", "bits=many", "angle=NaN", "output=x"] {
        let reply = server.get(&format!("/api/report?{query}"));
        assert_eq!(reply.status, 400, "{query}");
    }
    assert_eq!(server.get("/api/report").status, 200);
}

#[test]
fn the_command_line_writes_the_download() {
    let folder = site();
    for (start, query) in [
        ("", ""),
        ("--bits 9 --keep-order --minify --code-all", "angle=2"),
        ("--tolerance 0.1 --color-bits 4", "bits=6&normal-bits=5"),
        ("--tolerance 0.1", "tolerance=0.02&motion-tolerance=1e-7"),
        ("--bits 9", "lossless=true&embed=false"),
        ("--decoder lib/decoder.wrl", "embed=false"),
        ("--decoder lib/decoder.wrl", "embed=true"),
        ("--lossless --style words", "lossless=false&texcoord-bits=7"),
    ] {
        let server = Server::start(&folder, start);
        let report = server.json(&format!("/api/report?{query}"));
        let command = report["command"].as_str().unwrap();
        let arguments = command.strip_prefix("vrmlcode ").unwrap();
        folder.run(&format!("{arguments} --force")).exits(0);
        let written = folder.read("site/hill.coded.wrl");
        let download = server.get(&format!("/api/coded?{query}"));
        assert!(download.body == written, "{command}");
        assert_eq!(report["download"]["bytes"], written.len());
        let decoded = folder.run("decode site/hill.coded.wrl -o -").stdout;
        assert!(server.get(&format!("/api/decoded?{query}")).body == decoded);
    }
}

#[test]
fn a_model_is_shown_as_it_is_imported() {
    const OPTIONS: &str = "--two-sided --fps 12 --encoding Shift_JIS --max-unpacked 1M";
    let folder = site();
    folder.write("site/model.md2", crate::import::triangle());
    let server = Server::show(&folder, "site/model.md2", OPTIONS);
    let imported = folder.run(&format!("import site/model.md2 -o - {OPTIONS}")).exits(0).stdout;
    assert_eq!(server.get("/api/original").body, imported);
    let command = format!("encode site/model.md2 {OPTIONS} --decoder embed");
    assert_eq!(server.json("/api/report")["command"], format!("vrmlcode {command}"));
    folder.run(&command).exits(0);
    assert_eq!(server.get("/api/coded").body, folder.read("site/model.coded.wrl"));
}

#[test]
fn the_download_holds_its_decoder_unless_that_is_turned_off() {
    let folder = site();
    let server = Server::start(&folder, "");
    folder.run("encode hill.wrl --decoder embed -o embedded.wrl").exits(0);
    folder.run("encode hill.wrl -o linked.wrl").exits(0);
    for (query, file, needs_decoder) in
        [("", "embedded.wrl", false), ("embed=false", "linked.wrl", true)]
    {
        assert!(server.get(&format!("/api/coded?{query}")).body == folder.read(file));
        let report = server.json(&format!("/api/report?{query}"));
        assert_eq!(report["download"]["needs_decoder"], needs_decoder);
    }
    let session = server.json("/api/session");
    let decoder = folder.read(session["decoder_name"].as_str().unwrap());
    assert!(server.get("/api/decoder").body == decoder);
}

#[test]
fn what_cannot_be_shown_is_reported_at_once() {
    let folder = site();
    let view = |arguments: &str| folder.run(&format!("view {arguments} --x-ite viewer"));
    folder.write("bad.wrl", "#VRML V2.0 utf8\nBox { size }");
    folder.run("encode hill.wrl").exits(0);
    view("bad.wrl").exits(1).says("bad.wrl:2:12");
    view("missing.wrl").exits(1).says("cannot read");
    view("hill.coded.wrl").exits(1).says("coded already");
    view("-").exits(2).says("needs a file");
    (folder.run("view hill.wrl --x-ite site").exits(2)).says("no x_ite.min.js in site");
    let server = Server::start(&folder, "");
    (view(&format!("hill.wrl --port {}", server.port)).exits(1)).says("another --port");
}
