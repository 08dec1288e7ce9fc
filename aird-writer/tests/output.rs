//! Outputs on whatever system this runs on, Windows included.

use std::{
    env,
    fs::{self, File},
    io::{self, Write},
    path::Path,
    process::{self, Command},
};

use aird_format::{ErrorKind, Result};
use aird_writer::{Options, Output, Writer};
use tempfile::tempdir;

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

fn write(path: &Path, text: &str, overwrite: bool) -> Result<()> {
    let mut output = Output::create(path, overwrite)?;
    output.write_all(text.as_bytes())?;
    output.commit()
}

#[test]
fn a_file_is_replaced_only_when_asked() -> Result<()> {
    let folder = tempdir()?;
    let path = folder.path().join("out");
    let late = Output::create(&path, false)?;
    write(&path, "first", false)?;

    let exists = ErrorKind::Io(io::ErrorKind::AlreadyExists);
    assert_eq!(late.commit().unwrap_err().kind(), exists);
    assert_eq!(write(&path, "second", false).unwrap_err().kind(), exists);
    assert_eq!(fs::read_to_string(&path)?, "first");

    write(&path, "third", true)?;
    assert_eq!(fs::read_to_string(&path)?, "third");
    assert_eq!(names_in(folder.path()), ["out"]);
    Ok(())
}

/// As SQLite does. Windows would refuse this if the output held a lock.
#[test]
fn another_handle_can_write_the_hidden_file() -> Result<()> {
    let folder = tempdir()?;
    let path = folder.path().join("out");
    let output = Output::create(&path, false)?;
    fs::write(output.temporary_path(), "from outside")?;
    output.commit()?;
    assert_eq!(fs::read_to_string(&path)?, "from outside");
    Ok(())
}

#[test]
fn an_open_file_is_replaced_or_else_refused_at_the_start() -> Result<()> {
    let folder = tempdir()?;
    let path = folder.path().join("out");
    write(&path, "old", false)?;
    let reader = File::open(&path)?;
    let started = Output::create(&path, true);
    if cfg!(windows) {
        assert!(started.unwrap_err().to_string().contains("out: is in use"));
    } else {
        started?.commit()?;
    }
    assert_eq!(io::read_to_string(reader)?, "old");
    Ok(())
}

/// The test starts itself, to have a process that ends without cleaning up.
#[test]
#[cfg_attr(not(any(target_os = "linux", windows)), ignore = "only age tells here")]
fn what_a_dead_process_left_is_removed() -> Result<()> {
    const FOLDER: &str = "AIRD_TEST_ABANDON_IN";
    if let Some(folder) = env::var_os(FOLDER) {
        let _output = Output::create(Path::new(&folder).join("never"), false)?;
        process::exit(0);
    }
    let folder = tempdir()?;
    let live = Output::create(folder.path().join("live"), false)?;
    Command::new(env::current_exe()?)
        .arg("what_a_dead_process_left_is_removed")
        .env(FOLDER, folder.path())
        .output()?;
    assert_eq!(names_in(folder.path()).len(), 2);

    write(&folder.path().join("next"), "", false)?;
    live.commit()?;
    assert_eq!(names_in(folder.path()), ["live", "next"]);
    Ok(())
}

#[test]
fn the_copy_of_the_index_spares_another_file_and_can_be_left_out() -> Result<()> {
    let folder = tempdir()?;
    let path = folder.path().join("run.aird");
    let copy = folder.path().join("run.aird.json");
    fs::write(&copy, "mine")?;
    assert!(Writer::create(&path, Options::default(), false).is_err());

    Writer::create(&path, Options::default().with_json(false), false)?.commit()?;
    assert_eq!(fs::read_to_string(&copy)?, "mine");
    assert_eq!(names_in(folder.path()), ["run.aird", "run.aird.json"]);
    Ok(())
}
