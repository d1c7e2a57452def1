//! `vrmlcode view`: a page on 127.0.0.1 that shows a scene beside its decoded form.
//!
//! The page only draws. Each move of a slider asks this server to encode again, so the figures and
//! the download come from the same code as `vrmlcode encode`. The files in `page/` are built from
//! `web/view/`.

mod command_line;
mod folder;
mod guard;
mod http;
mod session;
mod settings;
mod x_ite;

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

use serde_json::json;
use vrmlcode_scene::Decoder;

use crate::args::{self, Coding};
use crate::console::Console;
use crate::failure::{Failure, Stop, Usage};
use crate::files::input::is_dash;
use crate::files::names::folder_of;
use folder::Folder;
use http::{Request, Response, Status};
use session::{Session, Trial};
use x_ite::XIte;

const PAGE: &[u8] = include_bytes!("page/index.html");
const SCRIPT: &[u8] = include_bytes!("page/view.js");
const STYLE: &[u8] = include_bytes!("page/view.css");
const VRML: &str = "model/vrml";

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene or model, gzipped or not; textures and Inlines in its folder are served too
    scene: PathBuf,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Render with the X_ITE in this folder, in place of the one on a CDN
    #[arg(long, value_name = "DIR")]
    x_ite: Option<PathBuf>,
    /// Put the viewer's decoder in the download, or link to it at a URL
    #[arg(long, value_name = "embed|URL", value_parser = args::decoder, default_value = "embed")]
    decoder: Decoder,
    #[command(flatten)]
    coding: Coding,
}

/// Serves the page until the process is ended.
pub fn run(arguments: &Arguments, console: Console) -> Result<(), Stop> {
    let (mut options, importing) = arguments.coding.options()?;
    options.decoder = arguments.decoder.clone();
    if is_dash(&arguments.scene) {
        return Err(Usage("view needs a file, not standard input".into()).into());
    }
    let x_ite = XIte::find(arguments.x_ite.as_deref())?;
    let describe =
        |failure: Failure| console.fail(&failure.describe(&arguments.scene.display().to_string()));
    let session = Session::open(&arguments.scene, importing, options).map_err(describe)?;
    let folder =
        Folder::open(folder_of(&arguments.scene)).map_err(Failure::Read).map_err(describe)?;

    let wanted = arguments.port.unwrap_or(0);
    let (port, listener) = TcpListener::bind((Ipv4Addr::LOCALHOST, wanted))
        .and_then(|listener| Ok((listener.local_addr()?.port(), listener)))
        .map_err(|error| {
            console.fail(&format!(
                "cannot listen on 127.0.0.1:{wanted}: {error}; choose another --port"
            ))
        })?;
    let url = format!("http://127.0.0.1:{port}/");
    if console.json {
        console.json(&json!({ "url": url }))?;
    } else {
        console.result(&url)?;
    }
    console.remark("Open this address in a browser. Ctrl-C stops the server.");

    let site = Site { port, session, folder, x_ite };
    http::serve(&listener, |request| site.answer(request));
    Ok(())
}

struct Site {
    port: u16,
    session: Session,
    folder: Folder,
    x_ite: XIte,
}

impl Site {
    fn answer(&self, request: &Request) -> Response {
        let response = guard::admit(request, self.port).and_then(|()| self.route(request));
        let page_policy = (request.path == "/").then(|| self.x_ite.page_policy());
        guard::seal(response.unwrap_or_else(|refusal| refusal), page_policy)
    }

    fn route(&self, request: &Request) -> Result<Response, Response> {
        if let Some(path) = request.path.strip_prefix("/scene/") {
            return self.folder.serve(path);
        }
        if let (Some(path), XIte::Local(folder)) =
            (request.path.strip_prefix(x_ite::LOCAL_PATH), &self.x_ite)
        {
            return folder.serve(path);
        }
        let trial = |answer: fn(&Trial) -> Response| match self.session.trial(&request.query) {
            Ok(trial) => Ok(answer(&trial)),
            Err(message) => Err(Response::refusal(Status::BadRequest, &message)),
        };
        match request.path.as_str() {
            "/" => Ok(Response::bytes("text/html; charset=utf-8", PAGE)),
            "/view.js" => Ok(Response::bytes("text/javascript; charset=utf-8", SCRIPT)),
            "/view.css" => Ok(Response::bytes("text/css; charset=utf-8", STYLE)),
            "/api/session" => {
                let mut description = self.session.describe();
                description["x_ite"] = self.x_ite.describe();
                Ok(Response::json(&description))
            }
            "/api/original" => Ok(Response::bytes(VRML, self.session.original())),
            "/api/decoder" => Ok(Response::bytes(VRML, self.session.decoder().as_bytes())),
            "/api/report" => trial(|trial| Response::json(&trial.report)),
            "/api/coded" => trial(|trial| Response::bytes(VRML, &trial.coded)),
            "/api/decoded" => trial(|trial| Response::bytes(VRML, &trial.decoded)),
            _ => Err(Response::not_found()),
        }
    }
}
