//! Well-known programs, whose searches are far larger than a random program's. The reference gives
//! their first answers, and the machine must agree with itself on many more.

use kanrel_core::Strategy;

use crate::reference::{Budget, Order, evaluate_within};
use crate::support::compare::{agrees, plain_run};
use crate::support::{answers, notation};

/// Little-endian lists of bits, with no zero at the end.
pub const BINARY: &str = "
    (rel positive (n) (fresh (bit rest) (== n (cons bit rest))))
    (rel bits (n bit rest) (all (== n (cons bit rest)) (any (== bit 1) (all (== bit 0) (positive rest)))))
    (rel adder (carry a b sum next)
      (member (list carry a b sum next)
              (list (list 0 0 0 0 0) (list 0 0 1 1 0) (list 0 1 0 1 0) (list 0 1 1 0 1)
                    (list 1 0 0 1 0) (list 1 0 1 0 1) (list 1 1 0 0 1) (list 1 1 1 1 1))))
    (rel successor (n m)
      (any (all (== n nil) (== m (list 1)))
           (fresh (rest) (== n (cons 0 rest)) (positive rest) (== m (cons 1 rest)))
           (fresh (rest more) (== n (cons 1 rest)) (== m (cons 0 more)) (successor rest more))))
    (rel carry-into (carry n m) (any (all (== carry 0) (== n m)) (all (== carry 1) (successor n m))))
    (rel add (carry n m k)
      (any (all (== n nil) (carry-into carry m k))
           (all (positive n) (== m nil) (carry-into carry n k))
           (fresh (a b sum next ns ms ks)
             (bits k sum ks) (bits n a ns) (bits m b ms) (adder carry a b sum next) (add next ns ms ks))))
    (rel shorter (n m) (any (== n nil) (fresh (a b ns ms) (== n (cons a ns)) (== m (cons b ms)) (shorter ns ms))))
    (rel times (n m k)
      (any (all (== n (list 1)) (== m k))
           (fresh (ns ks) (== n (cons 0 ns)) (== k (cons 0 ks)) (positive ns) (times ns m ks))
           (fresh (ns low ks half)
             (== n (cons 1 ns)) (positive ns) (== k (cons low ks)) (positive half) (shorter half ks)
             (times ns m half) (add 0 (cons 0 half) m k))))";

pub const INTERPRETER: &str = "
    (rel look-up (name env value)
      (fresh (key found rest)
        (== env (cons (cons key found) rest))
        (any (all (== key name) (== found value)) (all (=/= key name) (look-up name rest value)))))
    (rel unbound (name env)
      (any (== env nil)
           (fresh (key value rest) (== env (cons (cons key value) rest)) (=/= key name) (unbound name rest))))
    (rel eval-each (forms env values)
      (any (all (== forms nil) (== values nil))
           (fresh (form more value rest)
             (== forms (cons form more)) (== values (cons value rest))
             (eval form env value) (eval-each more env rest))))
    (rel eval (form env value)
      (any (all (== form (list 'quote value)) (unbound 'quote env) (absent 'procedure value))
           (fresh (parts)
             (== form (cons 'list parts)) (unbound 'list env) (absent 'procedure parts) (eval-each parts env value))
           (all (symbol form) (look-up form env value))
           (fresh (operator operand name body inner argument)
             (== form (list operator operand))
             (eval operator env (list 'procedure name body inner))
             (eval operand env argument)
             (eval body (cons (cons name argument) inner) value))
           (fresh (name body)
             (== form (list 'lambda (list name) body)) (symbol name) (unbound 'lambda env)
             (== value (list 'procedure name body env)))))";

const TYPES: &str = "
    (rel has-type (term env type)
      (any (fresh (index) (== term (Var index)) (nth index env type))
           (all (== term Zero) (== type Nat))
           (fresh (body from to) (== term (Lambda body)) (== type (Arrow from to)) (has-type body (cons from env) to))
           (fresh (function argument from)
             (== term (Apply function argument))
             (has-type function env (Arrow from type)) (has-type argument env from))))
    (rel nth (index items item)
      (fresh (head tail) (== items (cons head tail))
        (any (all (== index Z) (== head item)) (fresh (less) (== index (S less)) (nth less tail item)))))";

/// A diagonal is a variable that only one queen can bind.
pub const QUEENS: &str = "
    (rel place (queen columns ups downs)
      (fresh (column up down more-columns more-ups more-downs)
        (== (list columns ups downs) (list (cons column more-columns) (cons up more-ups) (cons down more-downs)))
        (any (== (list column up down) (list queen queen queen))
             (place queen more-columns more-ups more-downs))))
    (rel queens (rows columns ups downs)
      (any (== rows nil)
           (fresh (row more first-up later-ups new-down)
             (== rows (cons row more)) (== ups (cons first-up later-ups))
             (place row columns ups downs) (queens more columns later-ups (cons new-down downs)))))
    (rel query (q) (fresh (a b c d e f g ups downs)
      (== q (list a b c d e f g)) (queens (list 1 2 3 4 5 6 7) q ups downs)))";

/// Compares the first `by_reference` answers with the reference's, and `in_all` across settings.
fn check(source: &str, strategy: Strategy, by_reference: usize, in_all: usize) {
    let query = notation::query(source);
    let order = match strategy {
        Strategy::Interleaving => Order::Interleaving,
        _ => Order::DepthFirst,
    };
    let first = evaluate_within(
        &query,
        order,
        Budget {
            answers: by_reference,
            fuel: u64::MAX,
        },
    );
    let expected = plain_run(&query, strategy, 3_000_000, in_all);
    assert_eq!(expected.answers.len(), in_all);
    assert_eq!(expected.answers[..by_reference], first.answers);
    agrees(&query, strategy, &expected).unwrap_or_else(|fault| panic!("{fault}"));
}

fn bits(n: u32) -> Vec<u32> {
    (0..=n.ilog2()).map(|place| n >> place & 1).collect()
}

#[test]
fn binary_arithmetic() {
    let sums = "(rel query (q) (fresh (n m k) (== q (list n m k)) (add 0 n m k)))";
    check(
        &format!("{BINARY} {sums}"),
        Strategy::Interleaving,
        200,
        1000,
    );

    let product = Vec::from_iter(bits(120).iter().map(u32::to_string)).join(" ");
    let source = format!(
        "{BINARY} (rel query (q) (fresh (n m) (== q (list n m)) (times n m (list {product}))))"
    );
    check(&source, Strategy::Interleaving, 16, 16);
    check(&source, Strategy::DepthFirst, 16, 16);
    let divisors = (1..=120).filter(|n| 120 % n == 0);
    let mut expected: Vec<_> = divisors
        .map(|n| format!("{:?}", [bits(n), bits(120 / n)]))
        .collect();
    let mut actual = answers(&source);
    expected.sort();
    actual.sort();
    assert_eq!(actual, expected);
}

#[test]
fn quines() {
    check(
        &format!("{INTERPRETER} (rel query (q) (eval q nil q))"),
        Strategy::Interleaving,
        1,
        8,
    );
}

#[test]
fn programs_with_a_given_value() {
    let source = format!("{INTERPRETER} (rel query (q) (eval q nil (list 'one 'two)))");
    check(&source, Strategy::Interleaving, 20, 150);
}

#[test]
fn terms_of_a_given_type() {
    let source =
        format!("{TYPES} (rel query (q) (has-type q nil (Arrow (Arrow A B) (Arrow A B))))");
    check(&source, Strategy::Interleaving, 50, 500);
}

#[test]
fn seven_queens() {
    for strategy in [Strategy::Interleaving, Strategy::DepthFirst] {
        check(QUEENS, strategy, 40, 40);
    }
    assert_eq!(answers(QUEENS).len(), 40);
}
