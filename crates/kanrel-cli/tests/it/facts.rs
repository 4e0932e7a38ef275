//! `--facts`, and `tabled`.

use crate::{Outcome, kanrel};

/// Runs a form with the relation `t` loaded from a file.
fn run(name: &str, content: &[u8], options: &[&str], form: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    let facts = format!("t={}", path.display());
    let mut arguments = vec!["run", "--facts", &facts, "-e", form];
    arguments.extend(options.iter().flat_map(|option| ["--facts-option", option]));
    kanrel(&arguments, "")
}

const PAIRS: &str = "(run* (a b) (t a b))";

#[track_caller]
fn pairs(name: &str, content: impl AsRef<[u8]>, options: &[&str]) -> String {
    let outcome = run(name, content.as_ref(), options, PAIRS);
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
    outcome.stdout.trim_end().replace('\n', " ")
}

#[track_caller]
fn refused(name: &str, content: impl AsRef<[u8]>, line: usize, cause: &str) {
    let Outcome {
        status,
        stdout,
        stderr,
    } = run(name, content.as_ref(), &[], PAIRS);
    assert_eq!((status, &*stdout), (2, ""), "{stderr}");
    assert!(
        stderr.contains(&format!("{name}:{line}:")) && stderr.contains(cause),
        "{stderr}"
    );
}

#[test]
fn files_as_spreadsheets_save_them_read_like_clean_ones() {
    let clean = "who,kg\nZoë,1.5\nBo,1200\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; _] = [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").trim_end().into(),
        utf16(
            &format!("\u{feff}{}", clean.replace(',', "\t")),
            u16::to_le_bytes,
        ),
        utf16(clean, u16::to_be_bytes),
        "who;kg\nZoë;1,5\nBo;1.200\n".into(),
        "Zoë;1,5\nBo;1200\n".into(),
        "sep=|\nwho|kg\nZoë|1.5\nBo|1200\n".into(),
        "\n,,,\n,who,kg,\n,Zoë,1.5,\n,,,\n\n,Bo,1200\n".into(),
        "\"who\",\"kg\"\n\"Zoë\" , \"1.5\"\n\"Bo\u{a0}\",\"1,200\"\n".into(),
    ];
    for file in files {
        assert_eq!(pairs("t.csv", file, &[]), "(Zoë 1.5) (Bo 1200)");
    }
    assert_eq!(
        pairs("t.csv", b"Zo\xeb,1\n", &["encoding=windows-1252"]),
        "(Zoë 1)"
    );
}

#[test]
fn a_header_is_recognised_or_asked_about() {
    assert_eq!(pairs("t.csv", "a,b\nb,c\n", &[]), "(a b) (b c)");
    assert_eq!(pairs("t.csv", "from,to\na,b\n", &[]), "(a b)");
    assert_eq!(pairs("t.csv", "x,y\n1,2\n", &[]), "(1 2)");
    assert_eq!(pairs("t.csv", "from,to\n", &[]), "");
    refused("t.csv", "\ntom,rome\nbob,oslo\n", 2, "t.header=yes");
    refused("t.csv", "name,2020\nbob,5\n", 1, "a header or a fact");
    assert_eq!(
        pairs("t.csv", "tom,rome\nbob,oslo\n", &["header=yes"]),
        "(bob oslo)"
    );
    assert_eq!(
        pairs("t.csv", "x,y\n1,2\n", &["t.header=no", "header=yes"]),
        "(x y) (1 2)"
    );
}

#[test]
fn numbers_are_recognised_or_asked_about() {
    let file = "a,-5\nb,007\nc,\nd,1e-3\ne,12e3\nf,99999999999999999999999999999999999999999\n";
    let form = "(run* (a) (fresh (b) (t a b) (numbero b)))";
    assert_eq!(run("t.csv", file.as_bytes(), &[], form).stdout, "a\nd\nf\n");
    assert_eq!(
        run("t.csv", file.as_bytes(), &[], "(run* (a) (t a 0.001))").stdout,
        "d\n"
    );
    assert_eq!(
        pairs("t.csv", "1,007\n", &["types=string,number"]),
        "(\"1\" 7)"
    );
    assert_eq!(pairs("t.csv", "1,a\n", &["text=string"]), "(1 \"a\")");
    refused("t.csv", "a;5\nb;1.234\n", 2, "decimal=comma");
    refused("t.csv", "a;1.5\nb;1,5\n", 2, "another decimal mark");
    assert_eq!(
        pairs("t.csv", "a;5\nb;1.234\n", &["decimal=comma"]),
        "(a 5) (b 1234)"
    );
}

#[test]
fn a_broken_file_gets_its_row_and_cause() {
    refused(
        "t.csv",
        "a,1\n\n\"b\nb\",2\nc\nd,4\n",
        5,
        "has 1 field, but line 1 has 2",
    );
    refused("t.csv", "a,1\nb,2,3\nc,4\n", 2, "has 3 fields");
    refused("t.csv", "a,1\nb,\"2\nc,3\n", 2, "quote");
    refused("t.csv", b"a,1\r\nZo\xeb,2\r\n", 2, "not valid UTF-8");
    refused("t.csv", "Weights\nwho,kg\nBo,1\n", 2, "t.skip=1");
    refused("t.csv", "Weights,\nwho,kg\nBo,1\n", 1, "t.skip=1");
    refused(
        "t.csv",
        "who,kg\nBo,1\nwho,kg\nAl,2\n",
        3,
        "header comes again",
    );
    refused("t.csv", "a,b;c\nd,e;f\n", 1, "commas or semicolons");
    refused("t.csv", b"PK\x03\x04", 1, "workbook");
    refused("t.csv", "\n", 1, "no rows");
    refused("t.csv", "Al,1\nBo,2\nTotal,3\n", 3, "t.footer=1");
    assert_eq!(
        pairs("t.csv", "Al,1\nBo,2\nTotal,3\n", &["footer=1"]),
        "(Al 1) (Bo 2)"
    );
    assert_eq!(
        pairs("t.csv", "Weights\nwho,kg\nBo,1\n", &["skip=1"]),
        "(Bo 1)"
    );
}

#[test]
fn json_lines_hold_arrays_or_objects() {
    let arrays = "[\"a\", [1, true]]\n\n[123456789012345678901234567890, {\"k\": null}]\n";
    assert_eq!(
        pairs("t.jsonl", arrays, &[]),
        "(a (1 #t)) (123456789012345678901234567890 ((k)))"
    );
    let objects = "{\"to\": 1, \"from\": 2}\n{\"from\": 4, \"to\": 3}\n{\"to\": 5}\n";
    assert_eq!(pairs("t.data", objects, &[]), "(1 2) (3 4) (5 ())");
    assert_eq!(
        pairs("t.jsonl", objects, &["columns=from,to"]),
        "(2 1) (4 3) (() 5)"
    );
    assert_eq!(pairs("t.json", "[\n[1, 2],\n[3, 4]\n]", &[]), "(1 2) (3 4)");
    refused("t.jsonl", "[1, 2]\n[3, 4\n[5, 6]\n", 2, "not valid JSON");
    refused("t.jsonl", "[1, 2]\n[3]\n", 2, "an array of 1");
    refused("t.jsonl", "{\"a\": 1, \"b\": 2}\n{\"c\": 1}\n", 2, "`c`");
    let deep = format!("[1, {}{}]", "[".repeat(1000), "]".repeat(1000));
    refused("t.jsonl", deep, 1, "nested");
}

#[test]
fn mistaken_options_are_refused() {
    for (option, cause) in [
        ("heder=no", "no key"),
        ("u.header=no", "`u`"),
        ("columns=3", "`3`"),
    ] {
        let outcome = run("t.csv", b"1,2\n", &[option], PAIRS);
        assert!(
            outcome.status == 2 && outcome.stderr.contains(cause),
            "{outcome:?}"
        );
    }
}

#[test]
fn tabled_relations_end_on_cyclic_facts() {
    let step = "(conde ((fresh (m) (reacho a m) (t m b))) ((t a b)))";
    let programs = [
        format!("(define reacho (tabled (a b) {step}))"),
        format!("(define reacho (tabled (a b) (project (a) {step})))"),
        "(define (closure edgeo)
           (letrec ((patho (tabled (a b) (conde ((fresh (m) (patho a m) (patho m b))) ((edgeo a b))))))
             patho))
         (define reacho (closure t))"
            .to_owned(),
    ];
    for program in programs {
        let form = format!("{program} (run* (q) (reacho 'a q))");
        let outcome = run("t.tsv", b"a\tb\nb\tc\nc\ta\nd\ta\n", &[], &form);
        let mut answers: Vec<_> = outcome.stdout.lines().collect();
        answers.sort_unstable();
        assert_eq!(answers, ["a", "b", "c"], "{outcome:?}");
    }
}

#[test]
fn negation_through_an_open_table_names_the_relation() {
    let form = "(define wino (tabled (a) (fresh (b) (t a b) (noto (wino b))))) (run* (q) (wino q))";
    let outcome = run("t.csv", b"a,b\nb,a\n", &[], form);
    assert!(
        outcome.status == 2 && outcome.stderr.contains("`wino` negates"),
        "{outcome:?}"
    );
}
