//! Compiles unification and the building of terms, pattern by pattern.

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{BlockBuilder, Place};
use super::plan::{Local, Source};
use crate::code::{Image, Op, Operand, Part, Reg, Template, ZERO};
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{TermId, Terms, View};

/// A larger pattern is built and unified, since each level of a matched one has its own template.
const MATCH_NODES: usize = 96;
/// A larger ground term is loaded once, and not built at each use.
const BUILD_NODES: usize = 24;

/// Whether a term, with its sharing expanded, has at most `most` nodes.
fn is_within(terms: &Terms, root: TermId, most: usize) -> bool {
    let mut pending = smallvec::SmallVec::<[TermId; 16]>::from_slice(&[root]);
    for _ in 0..=most {
        let Some(term) = pending.pop() else {
            return true;
        };
        pending.extend_from_slice(terms.parts(term));
    }
    false
}

fn is_constant(terms: &Terms, term: TermId) -> bool {
    terms.is_ground(term) && !is_within(terms, term, BUILD_NODES)
}

fn tag(view: View) -> u32 {
    if matches!(view, View::Pair(..)) {
        Word::PAIR
    } else {
        Word::STRUCT
    }
}

impl BlockBuilder {
    pub fn unify(&mut self, source: Source, left: TermId, right: TermId) {
        let terms = source.terms();
        let unborn = |term| match terms.view(term) {
            View::Var(var) if let Place::Unborn(cell) = self.places[&source.local(var)] => {
                Some((cell, var))
            }
            _ => None,
        };
        // The younger of two new variables stands for the older, as it would once bound to it.
        let (left, right) = if unborn(right) > unborn(left) {
            (right, left)
        } else {
            (left, right)
        };
        if let Some((_, var)) = unborn(left)
            && !terms.vars(right).contains(&var)
        {
            let reg = self.register(source, right);
            self.places.insert(source.local(var), Place::In(reg));
            return;
        }
        let same_shape = match (terms.view(left), terms.view(right)) {
            (View::Pair(..), View::Pair(..)) => true,
            (View::Struct(one, _), View::Struct(other, _)) => one == other && one.is_structural(),
            _ => false,
        };
        if same_shape && is_within(terms, left, MATCH_NODES) {
            for (&left, &right) in terms.parts(left).iter().zip(terms.parts(right)) {
                self.unify(source, left, right);
            }
            return;
        }
        let (subject, pattern) = if matches!(terms.view(left), View::Var(_)) {
            (left, right)
        } else {
            (right, left)
        };
        let reg = self.register(source, subject);
        if self.load_constants(source, pattern) <= MATCH_NODES && self.is_matchable(terms, pattern)
        {
            self.match_pattern(source, reg, pattern);
        } else {
            let built = self.register(source, pattern);
            self.push(Op::Unify(reg, built));
        }
    }

    /// A term's value, in a register.
    pub fn register(&mut self, source: Source, term: TermId) -> Reg {
        match self.operand(source, term) {
            Operand { reg: ZERO, add } => self.define(|to| Op::Load {
                to,
                atom: Word(add),
            }),
            Operand { reg, .. } => reg,
        }
    }

    pub fn operand(&mut self, source: Source, term: TermId) -> Operand {
        Operand::reg(match source.terms().view(term) {
            View::Atom(atom) => return Operand::atom(atom.word()),
            View::Var(var) => self.local(source.local(var)),
            _ => {
                self.load_constants(source, term);
                if let Some(&reg) = self.constants.get(&term) {
                    return Operand::reg(reg);
                }
                let first_birth = self.births.len();
                for var in source.terms().vars(term) {
                    if let Place::Unborn(cell) = self.places[&source.local(var)] {
                        let reg = self.reserve(1);
                        self.bear(source.local(var), cell, reg);
                    }
                }
                let pattern = self.template(source, term, first_birth);
                self.define(|to| Op::Build { to, pattern })
            }
        })
    }

    fn bear(&mut self, local: Local, cell: u32, reg: Reg) {
        self.places.insert(local, Place::In(reg));
        self.births.push((local, cell));
    }

    /// Loads the large ground parts of a term, and counts the distinct nodes outside them.
    fn load_constants(&mut self, source: Source, root: TermId) -> usize {
        let terms = source.terms();
        self.constants.clear();
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if terms.parts(term).is_empty() || !seen.insert(term) {
                continue;
            }
            if is_constant(terms, term) {
                let reg = self.define(|to| Op::Constant {
                    to,
                    image: Box::new(Image::new(terms, term)),
                });
                self.constants.insert(term, reg);
            } else {
                pending.extend(terms.parts(term));
            }
        }
        seen.len()
    }

    /// Whether a pattern is small as a tree, and compared field by field throughout.
    fn is_matchable(&self, terms: &Terms, root: TermId) -> bool {
        let mut pending = vec![root];
        for _ in 0..=MATCH_NODES {
            let Some(term) = pending.pop() else {
                return true;
            };
            match terms.view(term) {
                _ if self.constants.contains_key(&term) => {}
                View::Struct(constructor, _) if !constructor.is_structural() => return false,
                _ => pending.extend(terms.parts(term)),
            }
        }
        false
    }

    /// Unifies a register with a pattern. A variable's first occurrence just names the register.
    fn match_pattern(&mut self, source: Source, reg: Reg, term: TermId) {
        let terms = source.terms();
        match terms.view(term) {
            _ if let Some(&constant) = self.constants.get(&term) => {
                self.push(Op::Unify(reg, constant))
            }
            View::Atom(atom) => self.push(Op::Atom {
                reg,
                atom: atom.word(),
            }),
            View::Var(var) => match self.places[&source.local(var)] {
                Place::In(other) if other == reg => {}
                Place::In(other) => self.push(Op::Unify(reg, other)),
                Place::Unborn(cell) => self.bear(source.local(var), cell, reg),
            },
            view => {
                let (at, first_birth) = (self.ops.len(), self.births.len());
                let first = self.reserve(terms.parts(term).len());
                self.push(Op::Fail);
                for (&part, reg) in terms.parts(term).iter().zip(first..) {
                    self.match_pattern(source, reg, part);
                }
                let skip = self.ops.len() - at - 1;
                let pattern = self.template(source, term, first_birth);
                self.ops[at] = match view {
                    View::Struct(constructor, _) => Op::Struct {
                        reg,
                        first,
                        skip: skip as u16,
                        header: constructor.header(),
                        pattern,
                    },
                    _ => Op::Pair {
                        reg,
                        first,
                        skip: skip as u32,
                        pattern,
                    },
                };
            }
        }
    }

    /// The words of a term, in which the variables from `first_birth` on are made.
    fn template(&self, source: Source, root: TermId, first_birth: usize) -> Box<Template> {
        let terms = source.terms();
        let mut unborn: FxHashMap<Local, u32> =
            self.births[first_birth..].iter().copied().collect();
        let size = |term| match terms.view(term) {
            View::Struct(_, fields) => (1 + fields.len() as u32).next_multiple_of(2) * 4,
            _ => 8,
        };
        let mut offsets = FxHashMap::from_iter([(root, 0)]);
        let (mut queue, mut end) = (std::collections::VecDeque::from([root]), size(root));
        let mut parts = Vec::new();
        while let Some(term) = queue.pop_front() {
            if let View::Struct(constructor, _) = terms.view(term) {
                parts.push(Part::Literal(constructor.header()));
            }
            for &part in terms.parts(term) {
                parts.push(match terms.view(part) {
                    _ if let Some(&reg) = self.constants.get(&part) => Part::Input(reg),
                    View::Atom(atom) => Part::Literal(atom.word()),
                    View::Var(var) => {
                        let local = source.local(var);
                        let Place::In(reg) = self.places[&local] else {
                            unreachable!("it has been born")
                        };
                        unborn
                            .remove(&local)
                            .map_or(Part::Input(reg), |cell| Part::Born { to: reg, cell })
                    }
                    view => {
                        let offset = *offsets.entry(part).or_insert_with(|| {
                            queue.push_back(part);
                            end += size(part);
                            end - size(part)
                        });
                        Part::Inner(
                            offset
                                | tag(view)
                                | if terms.is_ground(part) {
                                    Word::GROUND
                                } else {
                                    0
                                },
                        )
                    }
                });
            }
            parts.resize(
                parts.len().next_multiple_of(2),
                Part::Literal(Word::PADDING),
            );
        }
        Box::new(Template::new(tag(terms.view(root)), &parts))
    }
}
