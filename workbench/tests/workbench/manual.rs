//! The commands that the manual shows run, and print what it says that they do.

use std::path::{Path, PathBuf};
use std::{env, fs};

use itertools::Itertools;

use crate::shell::{folder, run};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn files_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(root().join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).sorted()
}

/// Each page, with the folder that its transcripts were made in.
fn pages() -> Vec<(PathBuf, PathBuf)> {
    let folders = ["docs", "docs/guides", "docs/reference", "docs/internals"];
    let files = folders.into_iter().flat_map(files_in);
    let pages = files.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let each = pages.chain([root().join("README.md")]).map(|page| {
        let folder = match page.file_stem().unwrap().to_str().unwrap() {
            "README" => ".",
            "tutorial" => "corpus",
            "commands" | "why" => "corpus/programs",
            "gallery" | "narrowing" => "corpus/gallery",
            "verify" | "proofs" => "corpus/verify",
            _ => "docs/examples",
        };
        (page, root().join(folder))
    });
    each.collect()
}

/// Splits at spaces, except between single quotes.
fn words(command: &str) -> Vec<&str> {
    let pieces = command.split('\'').enumerate();
    let split = pieces.map(|(position, piece)| match position % 2 {
        0 => piece.split_whitespace().collect(),
        _ => vec![piece],
    });
    split.flatten().collect()
}

fn needs_engine(command: &str) -> bool {
    command.contains("--against ")
}

/// Compares each transcript that does or does not need another engine, and counts them.
fn transcripts(with_engines: bool) -> usize {
    let mut count = 0;
    for (page, folder) in pages() {
        for example in fs::read_to_string(&page).unwrap().split("$ phi ").skip(1) {
            let example = example.split("```").next().unwrap();
            let (command, expected) = example.split_once('\n').unwrap();
            if needs_engine(command) == with_engines {
                assert_eq!(
                    run(&folder, &words(command)).1,
                    expected,
                    "{page:?}: {command}"
                );
                count += 1;
            }
        }
    }
    count
}

/// Runs the blocks of shell commands that use only phi, among copies of the examples, and counts
/// the commands. None may be refused. Campaigns are cut short.
#[cfg(unix)]
fn recipes(with_engines: bool) -> usize {
    let scratch = folder(&[]);
    let scratch = scratch.path();
    assert_eq!(run(scratch, &["examples", "--to", "."]).0, 0);
    for file in files_in("corpus/programs").chain(files_in("docs/examples")) {
        fs::copy(&file, scratch.join(file.file_name().unwrap())).unwrap();
    }
    let binaries = Path::new(env!("CARGO_BIN_EXE_phi")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    let is_plain = |line: &str| {
        ["phi ", "printf ", "mkdir "]
            .iter()
            .any(|it| line.starts_with(it))
    };
    let mut count = 0;
    for (page, _) in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let blocks = text
            .split("```sh\n")
            .skip(1)
            .map(|it| it.split("```").next().unwrap());
        let lines = blocks
            .filter(|it| it.lines().all(is_plain))
            .flat_map(str::lines);
        for line in lines.filter(|line| needs_engine(line) == with_engines) {
            let brief = line
                .replace(" --timeout 60", "")
                .replace("phi fuzz", "phi fuzz --timeout 0.3");
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &brief]).current_dir(scratch);
            let output = shell
                .env("PATH", &path)
                .env("HOME", scratch)
                .output()
                .unwrap();
            let must_agree = line.starts_with("phi fuzz") && !line.contains("--against ");
            let codes: &[i32] = if must_agree { &[0, 3] } else { &[0, 1, 3] };
            assert!(
                output
                    .status
                    .code()
                    .is_some_and(|code| codes.contains(&code)),
                "{page:?}: {line}: {output:?}"
            );
            count += 1;
        }
    }
    count
}

#[test]
fn the_transcripts_are_true() {
    assert!(transcripts(false) > 40);
}

#[test]
#[cfg(unix)]
fn the_recipes_run() {
    assert!(recipes(false) > 10);
}

#[test]
#[cfg(unix)]
#[ignore = "it needs SWI-Prolog and clingo"]
fn so_it_is_with_those_that_use_other_engines() {
    assert!(transcripts(true) > 0 && recipes(true) > 0);
}

#[test]
fn the_readme_shows_the_program_that_it_runs() {
    let read = |path| fs::read_to_string(root().join(path)).unwrap();
    assert!(read("README.md").contains(&read("docs/examples/away.pl")));
}

#[test]
fn the_picture_is_the_one_that_phi_draws() {
    let scratch = folder(&[]);
    let program = root().join("corpus/gallery/outermost.phi");
    let flags = ["--strategy", "outermost,needed", "--tree", "tree.svg"];
    run(
        scratch.path(),
        &[&["narrow", program.to_str().unwrap()], &flags[..]].concat(),
    );
    let read = |path: PathBuf| fs::read_to_string(path).unwrap();
    assert_eq!(
        read(scratch.path().join("tree.svg")),
        read(root().join("docs/guides/outermost.svg"))
    );
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-");
        words.replace(|it: char| !it.is_alphanumeric() && it != '-', "")
    };
    for (page, _) in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for link in text
            .split("](")
            .skip(1)
            .map(|it| it.split(')').next().unwrap())
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            assert!(target.exists(), "{page:?}: {link}");
            if !heading.is_empty() {
                let target = fs::read_to_string(target).unwrap();
                let mut anchors = target.lines().filter(|it| it.starts_with('#')).map(anchor);
                assert!(anchors.contains(&heading.to_owned()), "{page:?}: {link}");
            }
        }
    }
}
