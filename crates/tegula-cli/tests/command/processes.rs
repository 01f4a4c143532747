//! Finding, watching and killing processes that are not the test's own children.

use std::process::Command;

use crate::support::wait_for;

/// A running process.
struct Process {
    id: u32,
    parent: u32,
    /// The name of its executable.
    name: String,
}

/// The one worker of a batch. On Windows the host of a console is a child too.
pub(crate) fn worker_of(parent: u32) -> u32 {
    running().into_iter().find(|process| process.parent == parent && process.name.starts_with("tegula")).unwrap().id
}

pub(crate) fn wait_until_gone(id: u32) {
    wait_for(|| running().iter().all(|process| process.id != id).then_some(()));
}

/// Ends a process at once, with no chance to clear up.
pub(crate) fn kill(id: u32) {
    let (program, words) = if cfg!(windows) {
        ("taskkill", vec!["/F".into(), "/PID".into(), id.to_string()])
    } else {
        ("sh", vec!["-c".into(), format!("kill -KILL {id}")])
    };
    assert!(Command::new(program).args(words).output().unwrap().status.success());
}

#[cfg(target_os = "linux")]
fn running() -> Vec<Process> {
    let process = |id: String| {
        let text = std::fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
        let (name, fields) = text.split_once(" (")?.1.rsplit_once(") ")?;
        let mut fields = fields.split(' ');
        let (state, parent) = (fields.next()?, fields.next()?.parse().ok()?);
        (state != "Z").then_some(Process { id: id.parse().ok()?, parent, name: name.into() })
    };
    crate::support::names("/proc").into_iter().filter_map(process).collect()
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "the standard library does not list processes")]
fn running() -> Vec<Process> {
    use std::os::windows::io::{AsHandle, BorrowedHandle, HandleOrInvalid, OwnedHandle};

    const TH32CS_SNAPPROCESS: u32 = 2;

    /// `PROCESSENTRY32W`.
    #[repr(C)]
    struct Entry {
        bytes: u32,
        _usage: u32,
        id: u32,
        _heap: usize,
        _module_and_threads: [u32; 2],
        parent: u32,
        _priority_and_flags: [u32; 2],
        name: [u16; 260],
    }
    unsafe extern "system" {
        safe fn CreateToolhelp32Snapshot(flags: u32, process: u32) -> HandleOrInvalid;
        safe fn Process32FirstW(snapshot: BorrowedHandle<'_>, entry: &mut Entry) -> i32;
        safe fn Process32NextW(snapshot: BorrowedHandle<'_>, entry: &mut Entry) -> i32;
    }

    let snapshot = OwnedHandle::try_from(CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0)).unwrap();
    // SAFETY: All of its fields are integers.
    let mut entry = Entry { bytes: size_of::<Entry>() as u32, ..unsafe { std::mem::zeroed() } };
    let (mut processes, mut found) = (Vec::new(), Process32FirstW(snapshot.as_handle(), &mut entry));
    while found != 0 {
        let name = String::from_utf16_lossy(entry.name.split(|&unit| unit == 0).next().unwrap());
        processes.push(Process { id: entry.id, parent: entry.parent, name });
        found = Process32NextW(snapshot.as_handle(), &mut entry);
    }
    processes
}
