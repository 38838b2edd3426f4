//! Inspects a program's ELF files before it runs, to find out whether it needs GLX.

use elf::ElfStream;
use elf::endian::AnyEndian;
use std::env;
use std::ffi::{CStr, OsStr};
use std::fs::File;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

type Elf = ElfStream<AnyEndian, File>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Nothing shows that the program needs GLX.
    Plain,
    /// The program is not an ELF file, so what it starts is unknown.
    Script,
    /// The program or one of its libraries, such as GLEW, calls GLX and not EGL.
    BoundToGlx,
}

pub fn kind_of(program: &OsStr) -> Kind {
    let Some(file) = locate(program) else { return Kind::Plain };
    let Some(mut elf) = open(&file) else { return Kind::Script };
    let libraries = libraries_of(&file, &mut elf).unwrap_or_default();
    let mut files = [elf].into_iter().chain(libraries.iter().filter_map(|library| open(library)));
    if files.any(|mut elf| calls_glx_alone(&mut elf)) { Kind::BoundToGlx } else { Kind::Plain }
}

/// The file that `exec` will run. Symbolic links are resolved, since libraries can be found relative to the real file.
fn locate(program: &OsStr) -> Option<PathBuf> {
    let is_executable = |file: &PathBuf| {
        file.metadata().is_ok_and(|found| found.is_file() && found.permissions().mode() & 0o111 != 0)
    };
    let file = if program.as_bytes().contains(&b'/') {
        Some(PathBuf::from(program)).filter(is_executable)
    } else {
        env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(program)).find(is_executable)
    };
    file?.canonicalize().ok()
}

fn open(file: &Path) -> Option<Elf> {
    Elf::open_stream(File::open(file).ok()?).ok()
}

fn calls_glx_alone(elf: &mut Elf) -> bool {
    let Ok(Some((symbols, names))) = elf.dynamic_symbol_table() else { return false };
    let imports = symbols.iter().filter(|symbol| symbol.is_undefined());
    let imports: Vec<_> = imports.filter_map(|symbol| names.get_raw(symbol.st_name as usize).ok()).collect();
    // The GL functions that glXGetProcAddress gives work on an EGL context too.
    let needs_glx = |name: &&[u8]| name.starts_with(b"glX") && !name.starts_with(b"glXGetProcAddress");
    imports.iter().any(needs_glx) && !imports.iter().any(|name| name.starts_with(b"egl"))
}

/// Lists the program's libraries by asking its dynamic loader, as `ldd` does. None of the program's code runs.
fn libraries_of(file: &Path, elf: &mut Elf) -> Option<Vec<PathBuf>> {
    let section = *elf.section_header_by_name(".interp").ok()??;
    let loader = CStr::from_bytes_until_nul(elf.section_data(&section).ok()?.0).ok()?;
    let loader = Path::new(OsStr::from_bytes(loader.to_bytes()));
    if !loader.is_absolute() || !loader.file_name()?.as_bytes().starts_with(b"ld") {
        return None;
    }
    let mut command = Command::new(loader);
    command.arg("--list").arg(file).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().ok()?;
    let mut list = Vec::new();
    // The list is good even if the wait fails, as it does where SIGCHLD is ignored.
    _ = child.stdout.take()?.read_to_end(&mut list);
    _ = child.wait();
    // A line is "NAME => PATH (ADDRESS)", or "PATH (ADDRESS)".
    let path = |line: &str| {
        let (names, _address) = line.trim_start().rsplit_once(" (")?;
        Some(names.split_once(" => ").map_or(names, |(_name, path)| path).into())
    };
    Some(String::from_utf8_lossy(&list).lines().filter_map(path).collect())
}
