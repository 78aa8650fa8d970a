//! Running the `phi` binary as a user would.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub(crate) fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus/programs")
}

/// A scratch folder holding these files.
pub(crate) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

pub(crate) fn phi(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_phi"));
    command.current_dir(folder).args(arguments);
    command
}

/// The exit code, standard output and standard error.
pub(crate) fn run(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = phi(folder, arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (
        output.status.code().unwrap(),
        text(output.stdout),
        text(output.stderr),
    )
}

/// Each command with what it printed. Lines of standard error start with `!`.
pub(crate) fn transcript(folder: &Path, commands: &[&[&str]]) -> String {
    let mut text = String::new();
    for arguments in commands {
        let (code, stdout, stderr) = run(folder, arguments);
        write!(text, "$ phi {}\n{stdout}", arguments.join(" ")).unwrap();
        for line in stderr.lines() {
            writeln!(text, "{}", format!("! {line}").trim_end()).unwrap();
        }
        writeln!(text, "exit {code}\n").unwrap();
    }
    text
}
