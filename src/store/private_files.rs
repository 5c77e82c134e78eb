//! Keeps the SQLite files from the machine's other users.

use std::fs;
use std::io;
use std::path::Path;

/// Makes the folder if it is not there. One that also holds other things is somebody's own, and keeps its mode.
pub fn prepare_folder(folder: &Path, database_name: &str) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let is_ours = |entry: io::Result<fs::DirEntry>| {
        entry.is_ok_and(|entry| entry.file_name().to_string_lossy().starts_with(database_name))
    };
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.all(is_ours)) {
        restrict(folder);
    }
    Ok(())
}

/// SQLite gives the files that it makes later the mode of the database itself.
pub fn restrict_database(file: &str) {
    for ending in ["", "-wal", "-shm", "-journal"] {
        restrict(Path::new(&format!("{file}{ending}")));
    }
}

/// It can fail on a mounted volume that has another owner or knows no modes. Then the mount decides who may read.
fn restrict(path: &Path) {
    if let Err(error) = leave_to_owner(path)
        && error.kind() != io::ErrorKind::NotFound
    {
        tracing::warn!(path = %path.display(), %error, "cannot keep other users out");
    }
}

#[cfg(unix)]
fn leave_to_owner(path: &Path) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    const GROUP_AND_OTHERS: u32 = 0o077;
    // It marks a folder that is meant for everybody, such as /tmp.
    const STICKY: u32 = 0o1000;
    let mode = fs::metadata(path)?.permissions().mode();
    if mode & GROUP_AND_OTHERS == 0 || mode & STICKY != 0 {
        return Ok(());
    }
    fs::set_permissions(path, fs::Permissions::from_mode(mode & !GROUP_AND_OTHERS))
}

/// A file inherits who may read it from its folder.
#[cfg(not(unix))]
fn leave_to_owner(_: &Path) -> io::Result<()> {
    Ok(())
}
