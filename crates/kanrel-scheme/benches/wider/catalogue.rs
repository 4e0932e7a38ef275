//! The programs, and what is asked of each.

pub struct Question {
    pub name: &'static str,
    pub query: &'static str,
    /// What stands for `SIZE` in the query: as a rule, and for about ten times the answers or, if
    /// there is only one, ten times the work.
    pub sizes: [&'static str; 2],
}

/// Each is sized to take the peer between 0.1 and 2 seconds.
pub const PROGRAMS: &[(&str, &[Question])] = &[
    (
        include_str!("programs/quines.scm"),
        &[Question {
            name: "untagged quines",
            query: "(run SIZE (q) (evalo q '() q))",
            sizes: ["50", "500"],
        }],
    ),
    (
        include_str!("programs/interpreter.scm"),
        &[
            Question {
                name: "synthesis from examples",
                query: "(run SIZE (q) (append-stepo q))",
                sizes: ["10", "100"],
            },
            Question {
                name: "programs for a value",
                query: "(run SIZE (q) (evalo q '() '(I love you)))",
                sizes: ["1500", "15000"],
            },
        ],
    ),
    (
        include_str!("programs/types.scm"),
        &[Question {
            name: "type inhabitation",
            query: "(run SIZE (q) (has-typeo '() q '(-> (* (-> a b) a) (* b a))))",
            sizes: ["100", "1000"],
        }],
    ),
    (
        include_str!("programs/latin.scm"),
        &[Question {
            name: "Latin squares",
            query: "(run SIZE (q) (latin-squareo '(a b c d e) q))",
            sizes: ["1000", "10000"],
        }],
    ),
    (
        include_str!("programs/parsing.scm"),
        &[
            Question {
                name: "parsing arithmetic",
                query: "(run* (q) (sumo q (formula SIZE) '()))",
                sizes: ["150", "1500"],
            },
            Question {
                name: "ambiguous parsing",
                query: "(run* (q) (sentenceo q (sentence SIZE) '()))",
                sizes: ["8", "10"],
            },
        ],
    ),
    (
        include_str!("programs/sorting.scm"),
        &[Question {
            name: "sorting backwards",
            query: "(run* (q) (sorto q (ascending SIZE)))",
            sizes: ["7", "8"],
        }],
    ),
    (
        include_str!("programs/lists.scm"),
        &[
            Question {
                name: "naive reverse",
                query: "(run* (q) (naive-reverseo (iota SIZE) q))",
                sizes: ["300", "950"],
            },
            Question {
                name: "shuffling a deck",
                query: "(run* (q) (shuffleo (iota SIZE) (iota 52) q))",
                sizes: ["1000", "10000"],
            },
        ],
    ),
    (
        include_str!("programs/rewriting.scm"),
        &[Question {
            name: "term rewriting",
            query: "(run SIZE (q) (duplicatoro q))",
            sizes: ["15", "150"],
        }],
    ),
];

/// For faster-miniKanren's `numbers.scm`.
pub const ARITHMETIC: &[Question] = &[
    Question {
        name: "3^5",
        query: "(run 1 (p) (expo (build-num 3) (build-num SIZE) p))",
        sizes: ["5", "6"],
    },
    Question {
        name: "log3 243",
        query: "(run 1 (p) (logo (build-num SIZE) (build-num 3) p '()))",
        sizes: ["243", "6561"],
    },
];

/// For the tagged interpreter of the typedKanren benchmarks.
pub const QUINES: &[Question] = &[
    Question {
        name: "100 quines",
        query: "(run SIZE (q) (eval-expo q '() `(val_ ,q)))",
        sizes: ["100", "1000"],
    },
    Question {
        name: "15 twines",
        query: "(run SIZE (q r) (eval-expo q '() `(val_ ,r)) (eval-expo r '() `(val_ ,q)))",
        sizes: ["15", "150"],
    },
    Question {
        name: "2 thrines",
        query: "(run SIZE (q r s) \
                (eval-expo q '() `(val_ ,r)) \
                (eval-expo r '() `(val_ ,s)) \
                (eval-expo s '() `(val_ ,q)))",
        sizes: ["2", "20"],
    },
];
