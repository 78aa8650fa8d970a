//! The prompt, fed by a pipe and driven through a terminal.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Stdio;

use crate::shell::{corpus, folder, phi};

const TEA: &str = "constructors guest => ada, bo, cy.
constructors n => z, s(n).
pred brews(guest), counts(n), stalls(guest), climbs(n).
brews(ada). brews(bo).
counts(z). counts(s(N)) :- counts(N).
stalls(ada). stalls(bo). stalls(cy) :- climbs(z).
climbs(N) :- climbs(s(N)).
function twin(A) =>> list(A).
twin(X) ->> [X,X].
";

/// The exit code, standard output and standard error.
fn script(folder: &Path, arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut command = phi(folder, &[&["repl"], arguments].concat());
    let command = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A refusal may come before the input is read.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (
        output.status.code().unwrap(),
        text(output.stdout),
        text(output.stderr),
    )
}

fn tea(input: &str) -> (i32, String, String) {
    script(folder(&[("tea.phi", TEA)]).path(), &["tea.phi"], input)
}

#[test]
fn a_script_asks_for_answers_as_a_person_does() {
    for (input, expected) in [
        ("brews(X).\n", "X = ada\n"),
        ("brews(X).\n;\n;\n", "X = ada\nX = bo\nno more answers\n"),
        ("counts(N). ;;\n", "N = z\nN = s(z)\nN = s(s(z))\n"),
        (
            "brews(X).\r\n:all\r\n",
            "X = ada\nX = bo\nno more answers\n",
        ),
        ("brews(cy). ?- brews(bo).", "no\nyes\n"),
        (
            "% a. \n/* b.\n*/ brews(X), % c.\n\n X \\= ada\n",
            "X = bo\n",
        ),
        ("write('a. b'), nl.\n", "a. b\nyes\n"),
        (":eval twin(1+1)\nhalt.\nbrews(X).\n", "[2,2]\n"),
        (
            ":type twin([X])\n",
            "twin([X]) : list(list(A)) where X : A\n",
        ),
        (":t brews(Who)\n", "brews(Who) : a goal where Who : guest\n"),
        (
            "type twin.\n:type s\n",
            "function twin(A) =>> list(A)\ns(n) : n\n",
        ),
    ] {
        assert_eq!(tea(input), (0, expected.into(), String::new()), "{input}");
    }
}

#[test]
fn why_and_diff_take_the_last_goal() {
    let (_, stdout, _) = tea("brews(X).\n;\n:why\n");
    assert!(
        stdout.contains("brews(bo)") && !stdout.contains("brews(ada)"),
        "{stdout}"
    );
    let (_, stdout, _) = tea("brews(cy).\nwhy.\n");
    assert!(
        stdout.ends_with("fails: it has no derivation\n"),
        "{stdout}"
    );
    let (_, stdout, _) = tea("brews(X).\n:diff\n;\n");
    assert!(
        stdout.contains("\nagree on 1 goal: probes 2 true, 1 false")
            && stdout.ends_with("X = bo\n"),
        "{stdout}"
    );
}

#[test]
fn a_fault_is_reported_and_the_script_goes_on() {
    for (input, message) in [
        ("brew(X).", "did you mean `brews/1`?"),
        ("X = 'open.", "not closed on its line"),
        (":frobnicate", "there is no command `:frobnicate`"),
        (":why", "there is no goal yet"),
        (":type", "write `:type TERM`"),
        (":type s(1)", "type mismatch"),
        (":load absent.phi", "absent.phi"),
    ] {
        let (code, stdout, stderr) = tea(&format!("{input}\nbrews(X).\n"));
        assert_eq!((code, &*stdout), (2, "X = ada\n"), "{input}");
        assert!(stderr.contains(message), "{input}: {stderr}");
    }
}

#[test]
fn a_program_keeps_the_names_of_commands() {
    let folder = folder(&[("t.pl", "help :- write(mine). why(not).")]);
    let (_, stdout, _) = script(folder.path(), &["t.pl"], "help.\nwhy(X).\n:names\n");
    assert_eq!(stdout, "mine\nyes\nX = not\npred help/0\npred why/1\n");
}

#[test]
fn a_timeout_ends_one_search_and_not_the_session() {
    let folder = folder(&[("t.phi", "spin(X) :- spin(X), X = f(_).")]);
    let (code, stdout, stderr) = script(
        folder.path(),
        &["t.phi", "--timeout", "0.1"],
        "spin(f(a)).\n:type spin\n",
    );
    assert_eq!((code, &*stdout), (3, "pred spin/1\n"));
    assert!(
        stderr.contains("the search stopped at the limit on time"),
        "{stderr}"
    );
}

#[test]
fn it_runs_with_no_file_but_not_with_a_bad_one() {
    let folder = folder(&[("bad.phi", "p(")]);
    let (code, stdout, _) = script(folder.path(), &[], "X = 6 * 7.\n");
    assert_eq!((code, &*stdout), (0, "X = 42\n"));
    for arguments in [&["bad.phi"][..], &["-"], &["--format", "json"]] {
        let (code, stdout, _) = script(folder.path(), arguments, "true.\n");
        assert_eq!((code, &*stdout), (2, ""), "{arguments:?}");
    }
}

/// In the manual's session, `?- ` and `|  ` mark what is typed, and ` ;` ends an answer at which
/// the next was asked for.
#[test]
fn the_session_in_the_manual_is_true() {
    let page = fs::read_to_string(corpus().join("../../docs/guides/repl.md")).unwrap();
    let session = page
        .split("```text\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let (mut input, mut expected) = (String::new(), String::new());
    for line in session.lines() {
        match (
            line.strip_prefix("?- ").or(line.strip_prefix("|  ")),
            line.strip_suffix(" ;"),
        ) {
            (Some(typed), _) => input += &format!("{typed}\n"),
            (_, Some(answer)) => {
                input += ";\n";
                expected += &format!("{answer}\n");
            }
            _ => expected += &format!("{line}\n"),
        }
    }
    assert_eq!(script(&corpus(), &["backwards.phi"], &input).1, expected);
}

#[cfg(unix)]
mod terminal {
    use std::io::Read;
    use std::process::Child;
    use std::sync::Arc;
    use std::sync::mpsc::{self, Receiver};
    use std::thread;
    use std::time::Duration;

    use pty_process::blocking::{Command, Pty};

    use super::*;

    /// Only a test that has failed waits this long.
    const PATIENCE: Duration = Duration::from_secs(60);
    const ASKS: &str = "; for more";

    struct Terminal {
        pty: Arc<Pty>,
        child: Child,
        output: Receiver<Vec<u8>>,
        unread: String,
    }

    impl Terminal {
        fn start(folder: &Path) -> Self {
            let (pty, pts) = pty_process::blocking::open().unwrap();
            pty.resize(pty_process::Size::new(40, 200)).unwrap();
            let command = Command::new(env!("CARGO_BIN_EXE_phi"))
                .args(["repl", "tea.phi"])
                .current_dir(folder);
            let command = command.env("TERM", "xterm").env("NO_COLOR", "1");
            let command = command
                .env_remove("PHI_HISTORY")
                .env("XDG_STATE_HOME", folder);
            let child = command.spawn(pts).unwrap();
            let (pty, (sender, output)) = (Arc::new(pty), mpsc::channel());
            let reader = pty.clone();
            thread::spawn(move || {
                let mut bytes = [0; 4096];
                while let Ok(length @ 1..) = (&*reader).read(&mut bytes)
                    && sender.send(bytes[..length].to_vec()).is_ok()
                {}
            });
            let mut terminal = Self {
                pty,
                child,
                output,
                unread: String::new(),
            };
            terminal.see("?- ");
            terminal
        }

        /// Waits for this text, and passes over all up to its end.
        fn see(&mut self, text: &str) -> &mut Self {
            while !self.unread.contains(text) {
                let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                    panic!("waited for {text:?}, and saw {:?}", self.unread);
                };
                self.unread += &String::from_utf8_lossy(&bytes);
            }
            self.unread = self.unread.split_once(text).unwrap().1.to_owned();
            self
        }

        fn press(&mut self, keys: &str) -> &mut Self {
            (&*self.pty).write_all(keys.as_bytes()).unwrap();
            self
        }

        /// Waits for the end of a line with this text, and then for the prompt.
        fn ends_with(&mut self, text: &str) -> &mut Self {
            self.see(text).see("\n").see("?- ")
        }

        fn leave(&mut self) {
            self.press("\x04");
            assert_eq!(self.child.wait().unwrap().code(), Some(0));
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }

    #[test]
    fn one_key_gives_the_next_answer_or_stops() {
        let folder = folder(&[("tea.phi", TEA)]);
        let mut terminal = Terminal::start(folder.path());
        terminal.press("brews(X).\r").see("X = ada").see(ASKS);
        terminal.press(";").see("X = bo").see(ASKS);
        terminal.press(";").ends_with("no more answers");
        terminal.press("counts(N).\r").see("N = z").see(ASKS);
        terminal
            .press("\r")
            .see("?- ")
            .press(";\r")
            .see("N = s(z)")
            .see(ASKS);
        // Any other key starts the next goal.
        terminal
            .press("b")
            .see("?- ")
            .press("rews(bo).\r")
            .ends_with("yes")
            .leave();
    }

    #[test]
    fn ctrl_c_stops_the_search_and_keeps_the_prompt() {
        let folder = folder(&[(
            "tea.phi",
            &TEA.replace("climbs(s(N))", "climbs(N), climbs(s(N))"),
        )]);
        let mut terminal = Terminal::start(folder.path());
        for _ in 0..2 {
            terminal
                .press("stalls(X).\r")
                .see(ASKS)
                .press("\r")
                .see("?- ");
            // Once this answer is out, the search is under way and will not end.
            terminal.press(":all\r").see("X = bo");
            terminal
                .press("\x03")
                .ends_with("after 2 answers, the search was interrupted");
        }
        terminal
            .press("brews(\r")
            .see("|  ")
            .press("\x03")
            .see("?- ");
        terminal.press("brews(ada).\r").ends_with("yes").leave();
    }

    #[test]
    fn a_goal_may_take_several_lines() {
        let folder = folder(&[("tea.phi", TEA)]);
        let mut terminal = Terminal::start(folder.path());
        terminal
            .press("brews(_X),\r")
            .see("|  ")
            .press("_X \\= ada.\r")
            .ends_with("yes");
        terminal
            .press("brews(cy)\r")
            .see("|  ")
            .press("\r")
            .ends_with("no")
            .leave();
    }

    #[test]
    fn tab_completes_names_commands_and_files() {
        let folder = folder(&[("tea.phi", TEA), ("other.phi", "p.")]);
        let mut terminal = Terminal::start(folder.path());
        terminal.press("bre\t(ad\t).\r").ends_with("yes");
        terminal
            .press(":lo\t oth\t\r")
            .ends_with("loaded other.phi")
            .leave();
    }

    #[test]
    fn history_lasts_from_one_session_to_the_next() {
        let folder = folder(&[("tea.phi", TEA)]);
        Terminal::start(folder.path())
            .press("brews(bo).\r")
            .ends_with("yes")
            .leave();
        assert!(folder.path().join("phi/history").is_file());
        Terminal::start(folder.path())
            .press("\x1b[A")
            .see("brews(bo).")
            .press("\r")
            .ends_with("yes")
            .leave();
    }

    #[test]
    fn reloading_never_answers_from_an_old_text() {
        let folder = folder(&[("tea.phi", "brews(")]);
        let save = |text: &str| fs::write(folder.path().join("tea.phi"), text).unwrap();
        let mut terminal = Terminal::start(folder.path());
        save("brews(cy).");
        terminal.press(":reload\r").ends_with("loaded tea.phi");
        terminal.press("brews(cy).\r").ends_with("yes");
        save("brews(");
        terminal.press(":r\r").ends_with("error");
        terminal
            .press("brews(cy).\r")
            .ends_with("tea.phi has errors");
        save("brews(bo).");
        terminal.press(":r\r").ends_with("loaded tea.phi");
        terminal.press(":why\r").ends_with("fails").leave();
    }
}

#[test]
fn a_program_can_be_typed_in_and_verified() {
    let input = "brews(cy).\n:add brews(cy)\nbrews(cy).\n:undo\nbrews(cy).
        pair(X) ->>\n (X, X).\nhosts(X) :- brews(X), X \\= ada.\n:type pair\nhosts(X).
        hosts(1) :- true.\n:clauses\n:reload\n:clauses\n";
    let (code, printed, errors) = tea(input);
    assert_eq!(
        printed,
        "no\nyes\nno\nfunction pair(A) =>> (A,A)\nX = bo\npair(X) ->>\n (X, X).\nhosts(X) :- brews(X), X \\= ada.\n"
    );
    assert!(
        code == 2 && errors.contains("<prompt>:4:7") && errors.contains("dropped 2 items"),
        "{errors}"
    );

    let (_, printed, errors) =
        tea("property all: brews(_).\nproperty each: brews(X).\n:verify each\n");
    assert!(
        printed.contains("X = cy") && !printed.contains("property all"),
        "{printed}{errors}"
    );
    let files = folder(&[("a.pl", "p(1+1).")]);
    assert_eq!(
        script(files.path(), &[], ":add a. b % c\na, b.\n").1,
        "yes\n"
    );
    assert_eq!(
        script(files.path(), &["a.pl"], "q(Y) :- p(X), Y is X.\nq(Y).\n").1,
        "Y = 2\n"
    );
}
