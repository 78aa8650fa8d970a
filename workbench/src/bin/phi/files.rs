//! Reading files, and writing them so that a reader never sees half of one.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use phi_workbench::Drawing;
use phi_workbench::report::plural;

use crate::console::Console;
use crate::outcome::BadInput;

pub(crate) fn read(path: &Path) -> Result<String, BadInput> {
    phi_semantics::read_text(path)
        .map_err(|error| BadInput::Other(format!("cannot read `{}`: {error}", path.display())))
}

/// Replaces the file at `path` with `bytes`, whole or not at all.
pub(crate) fn write_whole(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), BadInput> {
    replace(path, bytes.as_ref())
        .map_err(|error| BadInput::Other(format!("cannot write `{}`: {error}", path.display())))
}

/// Writes a picture, and says how many of what it shows are left out.
pub(crate) fn save_drawing(
    path: &Path,
    drawing: Drawing,
    noun: &str,
    console: &Console,
) -> Result<(), BadInput> {
    write_whole(path, drawing.text)?;
    if drawing.omitted > 0 {
        let omitted = plural(drawing.omitted, noun);
        console.remark(format_args!("note: the picture leaves out {omitted}"));
    }
    Ok(())
}

/// Makes a folder, and those above it, unless it is there.
pub(crate) fn make_folder(path: &Path) -> Result<(), BadInput> {
    let failed = |error| format!("cannot make the folder `{}`: {error}", path.display());
    fs::create_dir_all(path).map_err(|error| BadInput::Other(failed(error)))
}

/// The path of `target` as the file `from` must write it, from its own folder.
pub(crate) fn relative_to(from: &Path, target: &Path) -> Result<String, BadInput> {
    let folder = std::path::absolute(from).and_then(|path| path.with_file_name("").canonicalize());
    let failed = |error| BadInput::Other(format!("cannot write `{}`: {error}", from.display()));
    let (folder, target) = (
        folder.map_err(failed)?,
        target.canonicalize().map_err(failed)?,
    );
    let pairs = folder.components().zip(target.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir);
    let path: PathBuf = up.chain(target.components().skip(shared)).collect();
    Ok(path.to_string_lossy().into_owned())
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // A device or a pipe must stay what it is.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // A link goes on pointing at the file.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    fs::metadata(folder)?;
    let mut new = tempfile::Builder::new()
        .prefix(".phi-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    new.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.persist(&path)?;
    Ok(())
}
