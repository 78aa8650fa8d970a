//! `phi hunt --random`.

use std::fs;

use phi_rewriting::narrowing::{Class, strategy};
use phi_workbench::Ending;
use phi_workbench::hunt::random::RandomHunt;

use crate::shell::{corpus, folder, run};

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

#[test]
fn basic_narrowing_loses_on_a_confluent_system_whatever_the_threads() {
    let [one, three] = [1, 3].map(|jobs| {
        let mut hunt = RandomHunt::default();
        (hunt.bounds.require, hunt.bounds.jobs) = (vec![Class::Confluent], jobs);
        (hunt.seed, hunt.shard) = (2, "2/333".parse().unwrap());
        hunt.run(strategy("basic").unwrap(), None, |_| {}).unwrap()
    });
    assert_eq!(
        (&one.ending, one.to_string()),
        (&Ending::Enough, three.to_string())
    );
    let folder = folder(&[("lost.phi", &one.to_string())]);
    let phi = |line| run(folder.path(), &words(line));
    assert_eq!(phi("confluence lost.phi").0, 0);
    let (code, table, _) = phi("narrow lost.phi --strategy basic,unrestricted");
    assert!(code == 1 && table.contains("\nlost: basic"), "{table}");
}

#[test]
fn a_hunt_from_a_counterexample_shrinks_it() {
    let padded = "rise(_, low, s(_)) ->> low. rise(low, high, s(z)) ->> t(t(high)). unused ->> low.\n\
        ?- rise(rise(X, Y, s(z)), Z, s(z)) = t(t(high)), W = s(z).";
    let folder = folder(&[("padded.phi", padded)]);
    let line = "hunt --strategy outermost --require orthogonal,constructor-based --from padded.phi";
    let (code, found, _) = run(folder.path(), &words(line));
    assert_eq!(code, 1);
    assert!(
        found.contains("1 case; 1 goal tried") && !found.contains("smallest"),
        "{found}"
    );
    let size: usize = words(&found)[7].parse().unwrap();
    assert!((12..=14).contains(&size), "{found}");
}

#[test]
fn shards_and_resumed_runs_give_the_report_of_one_run() {
    let folder = folder(&[]);
    let phi = |line: &str| run(folder.path(), &words(line));
    let hunt = |more: &str| {
        phi(&format!(
            "hunt --strategy needed --random --size 12 --cases 3 {more}"
        ))
    };
    let whole = hunt("");
    assert!(whole.1.contains("3 cases"), "{whole:?}");
    hunt("--shard 1/2 --results runs/1");
    let second = hunt("--shard 2/2 --results runs/2");
    assert_eq!(phi("hunt --merge runs/2 runs/1"), whole);
    let (code, _, why) = phi("hunt --merge runs/2");
    assert!(code == 3 && why.contains("after 2 of 3 cases"), "{why}");

    let path = folder.path().join("runs/2");
    let saved = fs::read_to_string(&path).unwrap();
    fs::write(&path, &saved[..saved.len() - 9]).unwrap();
    assert_eq!(hunt("--shard 2/2 --results runs/2"), second);
    assert_eq!(fs::read_to_string(&path).unwrap(), saved);

    let forged = r#","found":{"rules":[{"left":"f0","right":"f1"}],"goal":["f0","x0"]}}"#;
    fs::write(
        folder.path().join("forged"),
        format!("{}{forged}\n", saved.trim_end().strip_suffix('}').unwrap()),
    )
    .unwrap();
    fs::write(
        folder.path().join("newer"),
        saved.replace("\"version\":1", "\"version\":2"),
    )
    .unwrap();
    fs::write(folder.path().join("notes"), "my notes").unwrap();
    for ((code, _, said), cause) in [
        (
            hunt("--shard 2/2 --results runs/2 --seed 2"),
            "has seed 1, not 2",
        ),
        (hunt("--results runs/2"), "has shard 2/2, not 1/1"),
        (hunt("--results notes"), "holds no results"),
        (hunt("--shard 1/4"), "is empty"),
        (phi("hunt --merge runs/2 runs/2"), "as an earlier file does"),
        (phi("hunt --merge forged"), "is not a counterexample"),
        (phi("hunt --merge newer"), "has version 2"),
        (phi("hunt --strategy needed --seed 2"), "--random"),
    ] {
        assert!(code == 2 && said.contains(cause), "{said}");
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), saved);
}

#[test]
fn a_start_that_a_hunt_cannot_use_is_refused() {
    for (file, cause) in [
        ("../gallery/choice.phi", "no new variable"),
        ("../gallery/basic.phi", "its size is 19"),
    ] {
        let (code, _, said) = run(
            &corpus(),
            &[
                "hunt",
                "--strategy",
                "basic",
                "--size",
                "18",
                "--from",
                file,
            ],
        );
        assert!(code == 2 && said.contains(cause), "{said}");
    }
}
