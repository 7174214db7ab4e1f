use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::*;

#[test]
fn digits_prints_pi_and_a_newline_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, expected) in [
        ("digits 5k", mpfr_text(5000)),
        ("digits 761 --series Bagis-Glasser --threads 1", mpfr_text(761)),
        ("digits 1,000 --series 53040 --no-witness", mpfr_text(1000)),
        ("digits 900 --series 58 --branch positive --no-witness", mpfr_text(900)),
        ("digits 900 --series 31 --level 2", mpfr_text(900)),
        ("digits 0", "3".into()),
        ("digits 8 --radix 16", "3.243f6a88".into()),
        ("digits 6 --radix 2", "11.001001".into()),
    ] {
        let done = run_in(folder.path(), arguments);
        assert_eq!((done.code, done.out, done.error), (Some(0), expected + "\n", String::new()));
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

fn assert_kernel_gives_the_digits(kernel: &str) {
    let truth = mpfr_text(150_000) + "\n";
    for series in ["campbell", "chudnovsky", "ramanujan", "212160"] {
        let mut command = piserve(".".as_ref());
        let done =
            finish(command.env("PISERVE_KERNEL", kernel).args(["digits", "150k", "--series", series]), b"");
        assert!(done.out == truth, "{series}: {}", done.error);
    }
}

#[test]
fn an_unknown_kernel_is_refused_with_those_on_offer() {
    let done = finish(piserve(".".as_ref()).env("PISERVE_KERNEL", "abacus").args(["digits", "5"]), b"");
    assert!(done.code == Some(2) && done.error.contains("offers: auto, ") && done.error.ends_with("gmp\n"));
}

/// `build.rs` says which kernels this processor has.
mod every_kernel_gives_the_same_digits {
    use super::assert_kernel_gives_the_digits;

    #[test]
    #[cfg_attr(not(host_ifma), ignore = "needs a processor with AVX-512 IFMA")]
    fn ifma() {
        assert_kernel_gives_the_digits("ifma");
    }

    #[test]
    #[cfg_attr(not(host_fma), ignore = "needs a processor with AVX2 or NEON")]
    fn fma() {
        assert_kernel_gives_the_digits(if cfg!(target_arch = "aarch64") { "neon" } else { "avx2" });
    }

    #[test]
    fn gmp() {
        assert_kernel_gives_the_digits("gmp");
    }
}

#[test]
fn an_output_file_is_replaced_only_by_a_finished_run() {
    let folder = tempfile::tempdir().unwrap();
    let contents = || std::fs::read_to_string(folder.path().join("pi.txt")).unwrap();
    assert_eq!(run_in(folder.path(), "digits 10 -o pi.txt").code, Some(0));
    assert_eq!(run_in(folder.path(), "digits 20 --series 1M -o pi.txt").code, Some(2));
    assert_eq!(contents(), mpfr_text(10) + "\n");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

/// Runs `script` in a shell with `piserve` on its path, and returns what it printed.
fn shell(script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("piserve() {{ '{}' \"$@\"; }}; {script}", env!("CARGO_BIN_EXE_piserve"));
    let done = finish(Command::new("sh").current_dir(folder.path()).args(["-c", &script]), b"");
    done.out + &done.error
}

#[test]
fn output_to_a_descriptor_adds_to_what_the_shell_has_written() {
    for script in [
        "echo keep >g; piserve digits 5 -o /dev/stdout >>g; echo end >>g",
        "echo keep >g; ln -s /dev/stderr link; piserve digits 5 -o link 2>>g; echo end >>g",
        "{ echo keep >&3; piserve digits 5 -o /dev/fd/3; echo end >&3; } 3>g",
    ] {
        assert_eq!(shell(&format!("{script}; cat g")), format!("keep\n{}\nend\n", mpfr_text(5)), "{script}");
    }
    let refusal = shell("echo keep >g; piserve digits 1e9 -o /dev/stdin <g; cat g");
    assert!(refusal.starts_with("keep\nerror: cannot write"), "{refusal}");
}

#[test]
fn an_output_file_keeps_its_mode_and_its_links() {
    let pi = mpfr_text(5) + "\n";
    let mode = shell("umask 077; echo old >g; chmod 664 g; piserve digits 5 -o g; stat -c %a g; cat g");
    assert_eq!(mode, format!("664\n{pi}"));
    assert_eq!(shell("echo a longer old text >g; ln g h; piserve digits 5 -o g; cat h"), pi);
    assert_eq!(shell("ln -s g link; piserve digits 5 -o link; cat g"), pi);
}

#[test]
fn output_that_does_not_fit_leaves_the_old_contents_and_no_draft() {
    let printed = shell("echo old >g; (ulimit -f 8; piserve digits 50k -o g); ls -A; cat g");
    assert!(printed.starts_with("g\nold\nerror: cannot write") && printed.contains("too large"), "{printed}");
}

#[test]
fn a_refused_file_is_explained_in_the_systems_words() {
    let missing = shell("piserve digits 5 -o nowhere/pi.txt");
    assert_eq!(missing, "error: cannot write \"nowhere/pi.txt\": No such file or directory (os error 2)\n");

    // One of these limits lets the command start, and leaves no descriptor for the archive's reader.
    let starved = shell(
        "piserve digits 50 -o pi.txt
        for files in $(seq 5 20); do (ulimit -n $files; piserve digits 5 --archive pi.txt); done",
    );
    assert!(starved.contains("the process that reads it failed: Too many open files"), "{starved}");
}

#[test]
fn the_archives_notice_does_not_split_the_number_on_a_shared_screen() {
    let screen = shell("piserve digits 50 -o pi.txt; piserve digits 5 --archive pi.txt 2>&1");
    assert!(screen.ends_with(&format!("has not proven them\n{}\n", mpfr_text(5))), "{screen}");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = piserve(".".as_ref())
        .args(["digits", "200k"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn bad_arguments_are_refused_with_the_cause() {
    for (arguments, words) in [
        ("digits 5.000", "ambiguous"),
        ("digits -5", "negative"),
        ("digits 1e12", "at most"),
        ("digits 1e9 --memory-limit 1GiB", "memory"),
        ("digits 1e9 -o missing/pi.txt", "missing/pi.txt"),
        ("digits 1e9 -o missing/", "missing/"),
        ("digits 1e9 -o .", "directory"),
        ("digits 5 --series sato", "campbell"),
        ("digits 5 --series campbell --branch positive", "negative branch"),
        ("serve --listen 0 --series 7", "0.29 digits a term"),
        ("digits 5 --threads 0", "from 1"),
        ("serve --listen 0 --series 1M", "takes π as an input"),
        ("serve --listen 0 --database-url mysql://x", "sqlite:// or postgres://"),
        ("serve --listen 0 --memory-limit 100m --cache-size 90m", "--cache-size"),
        ("serve --listen 0 --warm-digits 100M --memory-limit 256m", "--memory-limit"),
        ("serve --listen 127.0.0.1:99999", "65535"),
        ("verify", "no store"),
    ] {
        let done = run(arguments);
        assert!(
            done.code == Some(2) && done.error.contains(words) && done.out.is_empty(),
            "{arguments}: {}",
            done.error
        );
    }
}

#[test]
fn every_flag_of_serve_has_its_variable_and_its_line_in_the_manual() {
    let (help, manual) = (run("serve --help").out, include_str!("../../docs/operations.md"));
    let flags: Vec<_> = help
        .lines()
        .filter_map(|line| line.trim().strip_prefix("--")?.split_once(" <"))
        .map(|(flag, _)| flag)
        .collect();
    assert!(flags.len() >= 13);
    for flag in flags {
        assert!(help.contains(&format!("PISERVE_{}", flag.to_uppercase().replace('-', "_"))), "{flag}");
        assert!(manual.contains(&format!("`--{flag}`")), "{flag}");
    }
}

#[test]
fn healthcheck_follows_the_server_and_a_taken_port_is_named() {
    let server = Server::start("--warm-digits 0");
    let (probe, second) =
        (format!("healthcheck --listen {}", server.address), format!("serve --listen {}", server.address));
    assert_eq!(run(&probe).code, Some(0));
    assert!(run(&second).error.contains("cannot listen"));
    server.stop();
    assert_eq!(run(&probe).code, Some(1));
}

#[test]
fn precompute_fills_the_store_of_a_running_server() {
    let server = Server::start("--on-demand-digits 100k");
    server.get("/pi?digits=300k").problem(422, "POST /jobs");
    assert_eq!(run_in(server.path(), "precompute 300k").out, "327680 digits are stored in radix 10\n");
    assert_eq!(server.json("/pi/search?q=1")["searched"], 327_680);
    assert!(server.value("/pi?digits=300k") == mpfr_text(300_000));
    assert_eq!(run_in(server.path(), "precompute 300k").code, Some(0));
    assert_eq!(server.computations().len(), 2);
    assert_eq!(run_in(server.path(), "verify").out, "radix 10: 327680 digits in 5 blocks, 0 damaged\n");
}
