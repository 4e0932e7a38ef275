//! What is built at run time goes when nothing can reach it.
//!
//! These tests have a process of their own, since they count what its allocator holds.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicIsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use kanrel::build::{Relation, closure, eq};
use kanrel::prelude::*;
use kanrel::{ErrorKind, Facts};

struct Counting;

static BYTES: AtomicIsize = AtomicIsize::new(0);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: the system's allocator does all the work.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES.fetch_add(layout.size() as isize, Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        BYTES.fetch_sub(layout.size() as isize, Ordering::Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}

/// Keeps the other tests from allocating meanwhile.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

type Edges = Facts<(u32, u32, Opaque<Arc<()>>)>;
type Path = Relation<(Term<u32>, Term<u32>)>;
type Check = Relation<Term<u32>>;

/// The edges from each number below `rows` to the next, and a pointer that lives as long as they do.
fn chain(rows: u32) -> (Edges, Weak<()>) {
    let witness = Arc::new(());
    let edges = (0..rows).map(|n| (n, n + 1, Opaque(Arc::clone(&witness))));
    (edges.collect(), Arc::downgrade(&witness))
}

fn step(edges: &Edges, rest: &Path, (from, to): (Term<u32>, Term<u32>)) -> Goal {
    goal! {
        let via;
        edges.call((from, via, _)) && (via == to || rest.call((via, to)))
    }
}

fn mutual(edges: &Edges, define: impl Fn(&Path, &Path)) -> Path {
    let (odd, even) = (Path::declare("odd"), Path::declare("even"));
    define(&odd, &even);
    even.define(|ends| step(edges, &odd, ends));
    odd
}

/// Ways to say that the edges lead from one node to another.
const PATHS: [fn(&Edges) -> Path; 6] = [
    |edges| Path::new("path", |path, ends| step(edges, path, ends)),
    |edges| Path::tabled("path", |path, ends| step(edges, path, ends)),
    |edges| {
        Path::tabled("path", |path, (from, to)| {
            goal! {
                let via;
                path.call((from, via)) && edges.call((via, to, _)) || edges.call((from, to, _))
            }
        })
    },
    |edges| {
        mutual(edges, |odd, even| {
            odd.define(|ends| step(edges, even, ends))
        })
    },
    |edges| {
        mutual(edges, |odd, even| {
            odd.define_tabled(|ends| step(edges, even, ends))
        })
    },
    |edges| {
        Path::new("path", |path, ends| {
            closure(|ends| step(edges, path, ends)).call(ends)
        })
    },
];

#[test]
fn rules_and_their_facts_stay_for_a_query_and_go_with_it() {
    let _alone = alone();
    for (position, path) in PATHS.into_iter().enumerate() {
        let (edges, witness) = chain(5);
        let path = path(&edges);
        let mut query = query!(|to: u32| path.call((0, to)));
        drop((edges, path));
        let first = query.next().unwrap().unwrap();
        assert_eq!(query.restarted().jobs(2).values().unwrap().len(), 5);
        assert_eq!(witness.strong_count(), 1, "{position}");
        drop(query);
        assert_eq!(witness.strong_count(), 0, "{position}");
        assert!(first.is_ground());
    }
}

#[test]
fn a_caller_keeps_the_rules_that_it_calls() {
    let _alone = alone();
    for path in PATHS {
        let (edges, witness) = chain(3);
        let path = path(&edges);
        let reached = Check::new("reached", |_, to| goal!(path.call((0, to))));
        drop((edges, path));
        assert_eq!(query!(|to: u32| reached.call(to)).count(), 3);
        drop(reached);
        assert_eq!(witness.strong_count(), 0);
    }
}

#[test]
fn an_answer_keeps_the_closure_in_it() {
    let _alone = alone();
    let (edges, witness) = chain(3);
    let path = PATHS[0](&edges);
    let mut query = Query::new(|found: Rel<(u32,)>| {
        eq(
            found,
            closure(|(to,): (Term<u32>,)| goal!(path.call((0, to)))),
        )
    });
    let found = query.first().unwrap().unwrap();
    drop((edges, path, query));
    let query = Query::new(|to: Term<u32>| Rel::<(u32,)>::of(&found).call((to,)));
    assert_eq!(query.count(), 3);
    drop(found);
    assert_eq!(witness.strong_count(), 0);
}

#[test]
fn reloading_rules_takes_no_more_memory() {
    let _alone = alone();
    for (position, path) in PATHS.into_iter().enumerate() {
        let bytes_after = |reloads| {
            for _ in 0..reloads {
                let path = path(&chain(200).0);
                assert_eq!(query!(|to: u32| path.call((180, to))).count(), 20);
            }
            BYTES.load(Ordering::Relaxed)
        };
        let early = bytes_after(5);
        // The test harness may allocate a little meanwhile, but not a word for each reload.
        let growth = bytes_after(300) - early;
        assert!(growth < 300 * 8, "{position}: {growth}");
    }
}

#[test]
fn relations_made_during_a_search_go_when_it_does() {
    let _alone = alone();
    for answers in [1, usize::MAX] {
        let made = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&made);
        let mut query = Query::new(|to: Term<u32>| {
            let kind = Term::of(&()).each(|()| 0..PATHS.len());
            kind.expand(to, move |kind, to| {
                let (edges, witness) = chain(3);
                log.lock().unwrap().push(witness);
                let path = PATHS[kind](&edges);
                goal!(path.call((0, to)))
            })
        });
        let is_held = || made.lock().unwrap().iter().any(|it| it.strong_count() > 0);
        let found = query.first_n(answers).unwrap();
        assert_eq!(found.len(), answers.min(3 * PATHS.len()));
        // A search that has ended lets go before its query does.
        assert_eq!(is_held(), answers == 1);
        drop(query);
        assert!(!is_held());
    }
}

#[test]
fn calling_a_declared_relation_too_early_does_not_spoil_it() {
    let _alone = alone();
    for is_tabled in [false, true] {
        let late = Check::declare("late");
        let caller = Check::new("caller", |_, n| goal!(n != 1 && late.call(n)));
        let early = query!(|n: u32| caller.call(n));
        for _ in 0..2 {
            let error = early.restarted().first().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Program);
            assert_eq!(error.message(), "`late` is called before it is defined");
        }
        let body = |n: Term<u32>| eq(n, 1) | eq(n, 2);
        match is_tabled {
            true => late.define_tabled(body),
            false => late.define(body),
        }
        assert_eq!(early.restarted().values().unwrap(), [2]);
        assert_eq!(query!(|n: u32| late.call(n)).count(), 2);
    }
}
