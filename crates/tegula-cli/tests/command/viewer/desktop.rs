//! An X server of the test's own, with a hand on its keyboard and an eye on its screen.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, MapState, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::support::{Running, wait_for};

pub(super) struct Desktop {
    pub display: String,
    connection: RustConnection,
    _server: Running,
}

impl Desktop {
    /// `None`, with a notice, where Xvfb or xdotool is missing.
    pub(super) fn start() -> Option<Self> {
        let mut server = Command::new("Xvfb");
        // It ends with its last client, which also removes its socket.
        server.args("-displayfd 1 -screen 0 800x600x24 -nolisten tcp -terminate".split(' '));
        // It complains of each display that is taken, while it looks for a free one.
        server.stderr(Stdio::null());
        let server =
            Command::new("xdotool").arg("version").output().and_then(|_| server.stdout(Stdio::piped()).spawn());
        let Ok(mut server) = server.map(Running) else {
            assert!(std::env::var_os("TEGULA_REQUIRE_XVFB").is_none(), "Xvfb and xdotool are required");
            // `eprintln!` would be captured.
            std::io::Write::write_all(&mut std::io::stderr(), b"skipped: the viewer's test needs Xvfb and xdotool\n")
                .unwrap();
            return None;
        };
        let display = format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        Some(Self { connection: RustConnection::connect(Some(&display)).unwrap().0, display, _server: server })
    }

    pub(super) fn xdotool(&self, words: &str) {
        assert!(
            Command::new("xdotool").env("DISPLAY", &self.display).args(words.split(' ')).status().unwrap().success()
        );
    }

    /// Waits for a window with this title to show, and gives it the keyboard.
    pub(super) fn focus(&self, title: &str) -> u32 {
        let x = &self.connection;
        let is_it = |&window: &u32| {
            let name = x.get_property(false, window, AtomEnum::WM_NAME, AtomEnum::ANY, 0, 256).unwrap().reply();
            let shown = x.get_window_attributes(window).unwrap().reply();
            name.is_ok_and(|name| name.value == title.as_bytes())
                && shown.is_ok_and(|it| it.map_state == MapState::VIEWABLE)
        };
        let window = wait_for(|| x.query_tree(self.root()).unwrap().reply().unwrap().children.into_iter().find(is_it));
        self.xdotool(&format!("windowfocus --sync {window}"));
        window
    }

    /// What a window shows, as RGB.
    pub(super) fn look_at(&self, window: u32) -> Vec<[u8; 3]> {
        let shape = self.connection.get_geometry(window).unwrap().reply().unwrap();
        let image = self.connection.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, shape.width, shape.height, !0);
        image.unwrap().reply().unwrap().data.as_chunks().0.iter().map(|&[b, g, r, _]| [r, g, b]).collect()
    }

    /// Plays a file manager's part in the XDND protocol.
    pub(super) fn drop_file(&self, window: u32, path: &Path) {
        let x = &self.connection;
        let atom = |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let (source, uris) = (x.generate_id().unwrap(), atom("text/uri-list"));
        x.create_window(0, source, self.root(), 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &CreateWindowAux::new())
            .unwrap();
        x.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME).unwrap();
        let tell = |kind: &str, data: [u32; 5]| {
            x.send_event(false, window, EventMask::NO_EVENT, ClientMessageEvent::new(32, window, atom(kind), data))
                .unwrap();
            x.flush().unwrap();
        };
        tell("XdndEnter", [source, 5 << 24, uris, 0, 0]);
        tell("XdndPosition", [source, 0, 0, 0, atom("XdndActionCopy")]);
        let asked = wait_for(|| match x.poll_for_event().unwrap()? {
            Event::SelectionRequest(request) => Some(request),
            _ => None,
        });
        let uri = format!("file://{}\r\n", path.display()).replace(' ', "%20");
        x.change_property8(PropMode::REPLACE, asked.requestor, asked.property, uris, uri.as_bytes()).unwrap();
        let answer = SelectionNotifyEvent {
            response_type: SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time: asked.time,
            requestor: asked.requestor,
            selection: asked.selection,
            target: asked.target,
            property: asked.property,
        };
        x.send_event(false, asked.requestor, EventMask::NO_EVENT, answer).unwrap();
        tell("XdndDrop", [source, 0, 0, 0, 0]);
    }

    fn root(&self) -> u32 {
        self.connection.setup().roots[0].root
    }
}
