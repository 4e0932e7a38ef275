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

const LEFT_OUT: &str =
    "left out: give `--facts-option t.header=yes`, or `--facts-option t.header=no`";
const KEPT: &str = "a fact: give `--facts-option t.header=no`, or `--facts-option t.header=yes`";

/// The rows of a table of `width` columns, whose loading gives just these notes.
#[track_caller]
fn noted(content: impl AsRef<[u8]>, options: &[&str], width: usize, notes: &[&str]) -> String {
    let variables: String = (0..width).map(|column| format!(" x{column}")).collect();
    let form = format!("(run* ({variables}) (t {variables}))");
    let outcome = run("t.data", content.as_ref(), options, &form);
    let lines: Vec<_> = outcome.stderr.lines().collect();
    let is_told = |(line, note): (&&str, &&str)| line.starts_with("note: ") && line.contains(note);
    assert!(
        outcome.status == 0 && lines.len() == notes.len() && lines.iter().zip(notes).all(is_told),
        "{outcome:?}"
    );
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
        "sep=|\nwho|kg\nZoë|1.5\nBo|1200\n".into(),
        "\n,,,\n,who,kg,\n,Zoë,1.5,\n,,,\n\n,Bo,1200\n".into(),
        "\"who\",\"kg\"\n\"Zoë\" , \"1.5\"\n\"Bo\u{a0}\",\"1,200\"\n".into(),
    ];
    for file in files {
        assert_eq!(noted(file, &[], 2, &[LEFT_OUT]), "(Zoë 1.5) (Bo 1200)");
    }
    assert_eq!(
        pairs("t.csv", "Zoë;1,5\nBo;1200\n", &[]),
        "(Zoë 1.5) (Bo 1200)"
    );
    assert_eq!(
        pairs("t.csv", b"Zo\xeb,1\n", &["encoding=windows-1252"]),
        "(Zoë 1)"
    );
}

#[test]
fn a_header_is_recognised_or_asked_about() {
    assert_eq!(pairs("t.csv", "a,b\nb,c\n", &[]), "(a b) (b c)");
    assert_eq!(noted("from,to\na,b\n", &[], 2, &[LEFT_OUT]), "(a b)");
    assert_eq!(noted("x,y\n1,2\n", &[], 2, &[LEFT_OUT]), "(1 2)");
    assert_eq!(noted("from,to\n", &[], 2, &[LEFT_OUT]), "");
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
        noted("Weights\nwho,kg\nBo,1\n", &["skip=1"], 2, &[LEFT_OUT]),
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
    let deep = format!("[1, {}{}]", "[".repeat(1000), "]".repeat(1000));
    refused("t.jsonl", deep, 1, "nested");
}

#[test]
fn a_name_inside_a_value_makes_no_header() {
    for (first, row) in [
        ("Mexico City,Mexico", "(|Mexico City| Mexico)"),
        (
            "Back to the Future,Zemeckis",
            "(|Back to the Future| Zemeckis)",
        ),
        ("mexico_city,Say My Name", "(mexico_city |Say My Name|)"),
    ] {
        let file = format!("{first}\nLima,Peru\n");
        refused("t.csv", &file, 1, "t.header=no");
        assert_eq!(
            pairs("t.csv", &file, &["header=no"]),
            format!("{row} (Lima Peru)")
        );
    }
    refused(
        "t.csv",
        "user1,item1\nuser2,item2\n",
        1,
        "a header or a fact",
    );
    assert_eq!(
        pairs("t.csv", "Mexico City,Lima\nLima,Oslo\n", &[]),
        "(|Mexico City| Lima) (Lima Oslo)"
    );
}

#[test]
fn a_row_is_left_out_only_with_a_note_or_when_asked() {
    for first in ["First Name,Home City", "shop_id,street", "node1,node2"] {
        let file = format!("{first}\nann,rome\n");
        assert_eq!(noted(&file, &[], 2, &[LEFT_OUT]), "(ann rome)");
        assert_eq!(pairs("t.csv", &file, &["header=yes"]), "(ann rome)");
    }
    assert_eq!(
        noted("who,born\nann,2001-02-03\n", &[], 2, &[LEFT_OUT]),
        "(ann 2001-02-03)"
    );
    assert_eq!(noted("ann,absent\nbob,2\n", &[], 2, &[LEFT_OUT]), "(bob 2)");
}

#[test]
fn a_fact_that_could_be_a_header_is_kept_with_a_note() {
    for first in ["region 2023 2024", "region 1990 2020", "region 7 total"] {
        let file = format!("{}\nnorth,1,2\n", first.replace(' ', ","));
        assert_eq!(
            noted(&file, &[], 3, &[KEPT]),
            format!("({first}) (north 1 2)")
        );
        assert_eq!(noted(&file, &["header=yes"], 3, &[]), "(north 1 2)");
    }
    assert_eq!(
        noted("day,1,2,3\nann,5,9,4\n", &[], 4, &[KEPT]),
        "(day 1 2 3) (ann 5 9 4)"
    );
    assert_eq!(
        noted("ann,unknown\nbob,2\n", &[], 2, &[KEPT]),
        "(ann unknown) (bob 2)"
    );
    assert_eq!(
        pairs("t.csv", "ann,1990\nbob,1985\n", &[]),
        "(ann 1990) (bob 1985)"
    );
}

/// The values of a column with these fields.
#[track_caller]
fn column(fields: &[&str], options: &[&str], notes: &[&str]) -> String {
    let file: String = fields
        .iter()
        .map(|field| format!("\"{field}\"\n"))
        .collect();
    noted(
        file,
        &[options, &["header=no", "text=string"]].concat(),
        1,
        notes,
    )
}

#[test]
fn addresses_lists_and_versions_stay_text() {
    let quoted = |fields: [&str; 2]| format!("{:?} {:?}", fields[0], fields[1]);
    let settings: [&[&str]; 3] = [&[], &["decimal=point"], &["decimal=comma"]];
    for options in settings {
        for addresses in [
            ["192.168.100.200", "172.217.169.110"],
            ["10.100.100.200", "10.0.0.1"],
        ] {
            assert_eq!(column(&addresses, options, &[]), quoted(addresses));
        }
        for fields in [
            ["101,102,103", "104,105,106"],
            ["101,102", "104,105,106"],
            ["1,2", "3,4,5"],
            ["612 045 678", "+34 612 345 678"],
            ["1.10", "1.2.3"],
            ["1,101,102,103,104,105", "2,101,102,103,104,105"],
        ] {
            assert_eq!(
                column(&fields, options, &["t.types=number"]),
                quoted(fields)
            );
        }
    }
    assert_eq!(
        column(&["101,102,103"], &["types=number"], &[]),
        "101102103"
    );
    let file = "id,ids\n1,\"101,102,103\"\n2,104\n";
    assert_eq!(
        noted(file, &[], 2, &[LEFT_OUT, "t.types=auto,number"]),
        "(1 |101,102,103|) (2 104)"
    );
}

#[test]
fn grouped_numbers_are_numbers_where_the_column_shows_it() {
    for (fields, values) in [
        (["331,449,281", "38,005,238"], "331449281 38005238"),
        (["331,449,281", "125,836,021"], "331449281 125836021"),
        (["101,102,103", "0.5"], "101102103 0.5"),
        (["1.200.000.000", "7"], "1200000000 7"),
        (["101\u{a0}102", "101'102'103"], "101102 101102103"),
        (["100 000", "-450 123"], "100000 -450123"),
    ] {
        assert_eq!(column(&fields, &[], &[]), values);
    }
    assert_eq!(column(&["123,456"], &["decimal=point"], &[]), "123456");
    assert_eq!(column(&["123.456"], &[], &[]), "123.456");
}

#[test]
fn blanks_can_come_before_a_quoted_field() {
    let file = "name, note\nann, \"x, y\"\n";
    assert_eq!(noted(file, &[], 2, &[LEFT_OUT]), "(ann |x, y|)");
    let options = ["header=no", "text=string"];
    for (file, rows) in [
        (
            "a, \"x, y\"\nb,\t\"z, w\" \n",
            r#"("a" "x, y") ("b" "z, w")"#,
        ),
        (" \"a;b\"; \"x\n\"\"y\"\"\"\n", r#"("a;b" "x\n\"y\"")"#),
        ("a, \"x\" y\n", r#"("a" "\"x\" y")"#),
        ("\t\"x\"\nb\tc\n", r#"(() "x") ("b" "c")"#),
    ] {
        assert_eq!(pairs("t.csv", file, &options), rows);
    }
    refused("t.csv", "a, \"x\ny\"\nb\n", 3, "has 1 field");
}

#[test]
fn every_key_of_any_object_is_a_column() {
    let file = "{\"a\":1}\n{\"b\":3,\"a\":2}\n";
    assert_eq!(pairs("t.jsonl", file, &[]), "(1 ()) (2 3)");
    assert_eq!(pairs("t.jsonl", file, &["columns=b,a"]), "(() 1) (3 2)");
    assert_eq!(
        pairs("t.json", r#"[{}, {"a":1}, {"b":2}]"#, &[]),
        "(() ()) (1 ()) (() 2)"
    );
}

#[test]
fn a_repeated_key_is_refused() {
    let cause = "`a` comes twice";
    refused("t.jsonl", r#"{"a":1,"b":2,"a":3}"#, 1, cause);
    refused("t.jsonl", "[1, 2]\n[1, {\"a\":1,\"\\u0061\":2}]", 2, cause);
}

#[test]
fn characters_are_read_across_the_chunks_of_a_long_file() {
    let name = "aé€😀".repeat(30_000);
    let text = format!("{name},1\n");
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [text.into_bytes(), utf16] {
        assert!(pairs("t.csv", file, &[]) == format!("({name} 1)"));
    }
    // Rows of five bytes put a line ending across the end of some chunk.
    refused(
        "t.csv",
        "1,2\r\n".repeat(70_000) + "3",
        70_001,
        "has 1 field",
    );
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
