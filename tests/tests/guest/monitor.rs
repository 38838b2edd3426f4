//! What the guest's display scans out, from QEMU's monitor.

use crate::boot::{FOLDER_VARIABLE, SHARED};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use vkegl_tests::serde_json::{Value, json};
use vkegl_tests::*;

pub fn scan_out() -> Picture {
    let name = fs::read_dir("/sys/class/virtio-ports").unwrap().next().unwrap().unwrap().file_name();
    let mut port = File::options().read(true).write(true).open(Path::new("/dev").join(name)).unwrap();
    let outside = Path::new(&std::env::var_os(FOLDER_VARIABLE).unwrap()).join("screen.png");
    // QMP accepts no command before the first `qmp_capabilities`, and harmlessly rejects any later `qmp_capabilities`.
    let dump =
        json!({"execute": "screendump", "arguments": {"filename": outside, "format": "png"}, "id": "dump"});
    writeln!(port, "{}\n{dump}", json!({"execute": "qmp_capabilities"})).unwrap();
    let mut answers =
        BufReader::new(port).lines().filter_map(|line| serde_json::from_str::<Value>(&line.unwrap()).ok());
    let answer = answers.find(|answer| answer["id"] == "dump").unwrap();
    assert!(answer["error"].is_null(), "{answer}");
    Picture::load(&Path::new(SHARED).join("screen.png"))
}
