//! The macros, and their documentation.

/// Makes a struct or enum usable in relations, by implementing [`Logic`](trait@crate::Logic).
///
/// The type can be generic and recursive, and every field must be `Logic`. Inside a relation, `Box`,
/// `Rc` and `Arc` are left out: a field of type `Option<Box<T>>` is a `Term<Option<T>>`, and an
/// `Rc<str>` a `Term<String>`. A relation can make any value of the type, whether or not its
/// fields are private.
///
/// | Attribute | On | Effect |
/// |---|---|---|
/// | `#[logic(opaque)]` | a type or field | It is an atom, and need not be `Logic`. See [`Opaque`](crate::Opaque). |
/// | `#[logic(ignore)]` | a field | Unification ignores it, and answers keep it. See [`Ignored`](crate::Ignored). |
/// | `#[logic(unify)]` | a struct of one field | It has an equality of its own. See [`Unify`](crate::Unify). |
/// | `#[logic(eq_agrees)]` | a type | Its `PartialEq` says what unification does, though written by hand. See [`invertible`](macro@crate::invertible). |
/// | `#[logic(display)]` | a type | Answers and traces print its ground values through its `Display`. |
pub use kanrel_macros::Logic;

/// Makes a function a relation.
///
/// Its parameters are [`Term`](crate::Term)s or [`Rel`](crate::Rel)s, and it returns a
/// [`Goal`](crate::Goal). It can be generic and recursive. Its body runs once, when a search first
/// needs it, and is compiled then.
///
/// # Goals
///
/// | Syntax | Meaning |
/// |---|---|
/// | `a == b` | Unifies two terms. |
/// | `a != b` | The terms must never become equal. |
/// | `a < b`, `<=`, `>`, `>=` | Compares terms of an [`Ordered`](crate::Ordered) type. |
/// | `g && h`, `{ g; h }` | Both hold. |
/// | `g \|\| h` | Either holds. |
/// | `!g` | `g` has no answer. It [waits](crate::build::not) until its variables are ground. |
/// | `name(a, b)` | Calls a relation, a `Rel`, or any function that returns a `Goal`. |
/// | `true`, `false` | Holds, or fails. So does any `bool` or `Term<bool>`. |
/// | `let x;`, `let (x, y);`, `let x: T;` | New variables. |
/// | `let pattern = term;` | Unifies, and names the parts. Fails if the pattern does not fit. |
/// | `match term { .. }` | Rust's `match`, with guards. An arm takes only what no earlier arm takes, even if the term is bound later. |
/// | `matche!(term { .. })` | Tries [every arm that fits](crate::matche). |
/// | `matches!(term, pattern)`, `!matches!(..)` | The term fits, or does not. Neither waits. |
/// | `if a == b { g } else { h }`, `if let` | As `match`. The condition is made of comparisons, `matches!` and `bool`s. Without `else`, the other case holds. |
/// | `for item in collection { g }` | `g` holds for each item of a Rust collection. |
///
/// # Terms
///
/// | Syntax | Meaning |
/// |---|---|
/// | `_` | A new variable. |
/// | `Some(x)`, `Point { x, y: 0 }`, `Point { x, .. }`, `Point { x, ..p }`, `(a, b)` | Constructors. No `Box::new` is needed. |
/// | `[a, b]`, `[a, ..]`, `[head, ..tail]` | Lists. In a pattern, the last is `[head, tail @ ..]`. |
/// | `p.x`, `pair.0` | A field of a struct or tuple. |
/// | `a + b`, `-`, `*`, `/`, `%` | [`Arithmetic`](crate::Arithmetic). |
/// | `name(a)` | Calls a relation that returns a term. |
/// | `\|a, b\| g`, or a relation's name | A [`Rel`](crate::Rel). |
/// | `match`, `if` or a block | The value of the branch that is taken. |
/// | `a.compute(\|a\| ..)` | A [callback](crate::Term::compute). |
/// | any other Rust expression | Its value, which is only borrowed. See [`ToTerm`](crate::ToTerm). |
///
/// A `String` is an atom. To take text apart, use a `Vec<char>` and pass `text.chars().collect::<Vec<_>>()`.
///
/// A name that starts with a capital is taken for a constructor or constant. Other macros, closures that
/// are given to methods, and calls of `Type::new` and `Type::from..` are plain Rust. The arguments
/// of any other function are converted to the types that it takes, so call a generic one outside.
///
/// A missing arm is a compile error, and an unreachable one a warning. For nested patterns, the
/// report lists the parts side by side: `__Match { value: Node(_, _), Node_0: Leaf(_) }` says that
/// `Node(Leaf(_), _)` is not covered.
///
/// # Tabling
///
/// With `#[relation(tabled)]`, a query solves each distinct call once, and gets each of its answers
/// once, in no set order. So left recursion and cyclic data end whenever the calls and answers are
/// finite, and endless answers still come fairly. [`Facts`](crate::Facts) has an example.
///
/// A table cannot depend on itself through a negation, cut or collection, and an answer cannot
/// keep a goal that still waits: each is an error.
///
/// # Functional style
///
/// A relation can return a `Term`. Its calls then nest inside terms, and it still runs backwards.
///
/// ```
/// use kanrel::prelude::*;
///
/// #[relation]
/// fn doubled<T: Logic>(list: Term<Vec<T>>) -> Term<Vec<T>> {
///     match list {
///         [] => [],
///         [head, tail @ ..] => [head, head, ..doubled(tail)],
///     }
/// }
///
/// assert_eq!(query!(|list| doubled(list) == [1, 1, 2, 2]).values()?, [[1, 2]]);
/// # Ok::<(), kanrel::Error>(())
/// ```
///
/// A call runs before the goal that it is an argument of. In `a == b` it runs after the
/// unification, and so knows what is asked of it.
pub use kanrel_macros::relation;

/// Makes a [`Query`](crate::Query): `query!(|x, y: Type| goal)`.
///
/// The goal has the syntax of a [relation](macro@relation), and can borrow the Rust values around
/// it. One variable gives answers of its type, several give tuples, and none gives `()`.
///
/// ```
/// use kanrel::prelude::*;
///
/// let whole = vec!['a', 'b'];
/// assert_eq!(query!(|last| list::append(_, [last], whole)).values()?, ['b']);
/// assert!(query!(list::append(['a'], _, whole)).is_satisfiable()?);
/// # Ok::<(), kanrel::Error>(())
/// ```
pub use kanrel_macros::query;

/// A [`query!`] in which the engine chooses the order of the conjuncts: `solve!(|x, y: Type| goal)`.
///
/// If any order of them would end, so does this. So a relation can be written as its function
/// would be, and still run backwards. It is short for
/// [`query!(..).strategy(Strategy::Auto)`](crate::Strategy::Auto).
///
/// ```
/// use kanrel::prelude::*;
///
/// #[invertible]
/// fn reversed(items: &[char]) -> Vec<char> {
///     match items {
///         [] => vec![],
///         [first, rest @ ..] => [reversed(rest), vec![*first]].concat(),
///     }
/// }
///
/// let mut found = solve!(|items| reversed::relation(items) == ['a', 'b', 'c']);
/// assert_eq!(found.values()?, [['c', 'b', 'a']]);
/// # Ok::<(), kanrel::Error>(())
/// ```
///
/// The answers are those of the written order, each as often. Their order is the engine's, and the
/// same in every run. Arithmetic that overflows has no answer, and an integer that is still
/// constrained takes each value of its type, those nearest zero first.
pub use kanrel_macros::solve;

/// A goal in the syntax of a [relation](macro@relation), in an ordinary function.
///
/// Such a function can take any Rust values. It runs at each call, while the caller is built, so it
/// can recurse only on those values. To reach a field of a term from outside, name the term again
/// inside: `let p = p;`.
///
/// ```
/// use kanrel::prelude::*;
///
/// fn none_of(x: Term<char>, banned: &str) -> Goal {
///     goal!(for c in banned.chars() { x != c })
/// }
///
/// assert_eq!(query!(|x| none_of(x, "ab") && (x == 'b' || x == 'c')).values()?, ['c']);
/// # Ok::<(), kanrel::Error>(())
/// ```
pub use kanrel_macros::goal;

/// A term in the syntax of a [relation](macro@relation), in an ordinary function.
///
/// ```
/// use kanrel::prelude::*;
///
/// fn tagged(tag: char) -> Term<(char, Option<u8>)> {
///     term!((tag, Some(_)))
/// }
///
/// let answer = query!(|x| x == tagged('a')).next().unwrap()?;
/// assert_eq!(answer.to_string(), "('a', Some(_0))");
/// # Ok::<(), kanrel::Error>(())
/// ```
pub use kanrel_macros::term;

/// miniKanren's `matche`: tries every arm that fits.
///
/// Unlike in a `match`, the arms can overlap and need not cover every value, and a name that occurs
/// twice in a pattern stands for equal values.
///
/// ```
/// use kanrel::prelude::*;
///
/// #[relation]
/// fn member(x: Term<i32>, list: Term<Vec<i32>>) -> Goal {
///     matche!(list {
///         [head, ..] => head == x,
///         [_, tail @ ..] => member(x, tail),
///     })
/// }
///
/// assert_eq!(query!(|x| member(x, [1, 2])).values()?, [1, 2]);
/// # Ok::<(), kanrel::Error>(())
/// ```
pub use kanrel_macros::matche;

/// Rust's `match` on a [`Partial`](crate::Partial) value. Each name is bound to a `Partial` too.
///
/// A hole fits only a name or `_`, so such an arm must come last. Guards and bodies are plain Rust.
///
/// ```
/// use kanrel::prelude::*;
/// use kanrel::{Partial, match_partial};
///
/// #[derive(Logic)]
/// enum Type {
///     Int,
///     Arrow(Box<Type>, Box<Type>),
/// }
///
/// fn show(ty: &Partial<Type>) -> String {
///     match_partial!(ty {
///         Type::Int => "int".into(),
///         Type::Arrow(from, to) => format!("({} -> {})", show(&from), show(&to)),
///         hole => format!("'t{}", hole.hole().unwrap().index()),
///     })
/// }
///
/// let answer = query!(|ty| { let a; ty == Type::Arrow(a, Type::Arrow(Type::Int, a)) }).next().unwrap()?;
/// assert_eq!(show(&answer.partial()), "('t0 -> (int -> 't0))");
/// # Ok::<(), kanrel::Error>(())
/// ```
pub use kanrel_macros::match_partial;

/// A goal that runs another, and explains its failures in the program's own words.
///
/// `{x}` in the text shows the value that the variable `x` has when the failure happens. Only
/// [`Query::explain`](crate::Query::explain) reads it, so it costs the search nothing.
///
/// ```
/// use kanrel::prelude::*;
///
/// #[relation]
/// fn seated(guest: Term<String>, table: Term<Vec<String>>) -> Goal {
///     let (before, after);
///     message!("{guest} has no seat", list::append(before, [guest, ..after], table))
/// }
///
/// let explanation = query!(|| seated("Eve", ["Ann", "Bob"])).explain();
/// assert_eq!(explanation.failures[0].message().unwrap(), r#""Eve" has no seat"#);
/// ```
pub use kanrel_macros::message;

/// A goal that holds, and that shows a text in a [trace](crate::Query::trace). It costs the search nothing.
///
/// ```
/// use kanrel::prelude::*;
///
/// let trace = query!(|x: i32| x == 3 && note!("x is {x} here")).trace(10);
/// assert!(trace.to_string().contains("note x is 3 here"));
/// ```
pub use kanrel_macros::note;
