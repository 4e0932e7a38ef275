//! Ground terms as words in a vector, and the copying collector for them.

use rustc_hash::{FxHashMap, FxHashSet};

use kanrel_ir::Error;
use kanrel_ir::enumeration::Functor;
use kanrel_ir::term::{Atom, AtomView, Class, Constructor, TermId, Terms, Value};
use kanrel_passes::modes::refusal;
use kanrel_passes::modes::step::Constant;

/// What a word can address, with room to spare for what one quantum of steps allocates.
pub const MAX_BYTES: usize = 3 << 30;

/// A term or an object's header. The low two bits are the tag.
///
/// An object is a header and its fields. A header is a shape's number above the number of fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(u32);

impl Cell {
    const POINTER: u32 = 0;
    const ATOM: u32 = 1;
    const INT: u32 = 2;
    const HEADER: u32 = 3;

    const RECORD_SHAPE: usize = 0;
    const PAIR_SHAPE: usize = 1;
    const FIRST_STRUCT_SHAPE: usize = 2;

    pub const ZERO: Self = Self(Self::INT);
    pub const MAX_FIELDS: usize = (1 << 12) - 1;

    pub fn int(value: i128) -> Option<Self> {
        let fits = (-(1 << 29)..1 << 29).contains(&value);
        fits.then_some(Self((value as u32) << 2 | Self::INT))
    }

    pub fn as_int(self) -> i32 {
        self.0 as i32 >> 2
    }

    /// The header of one of the machine's own records.
    pub fn record(fields: usize) -> Self {
        Self::header(Self::RECORD_SHAPE, fields)
    }

    pub fn arity(self) -> usize {
        self.index() & Self::MAX_FIELDS
    }

    fn header(shape: usize, fields: usize) -> Self {
        Self::tagged(shape << 12 | fields, Self::HEADER)
    }

    fn tagged(index: usize, tag: u32) -> Self {
        Self((index as u32) << 2 | tag)
    }

    fn index(self) -> usize {
        (self.0 >> 2) as usize
    }

    fn is_pointer(self) -> bool {
        self.0 & 3 == Self::POINTER
    }
}

/// Invariant: objects never change, every pointer is to a header, and an atom has one cell.
#[derive(Default)]
pub struct Store {
    cells: Vec<Cell>,
    atoms: Vec<Atom>,
    atom_cells: FxHashMap<Atom, Cell>,
    constructors: Vec<Constructor>,
    headers: FxHashMap<Constructor, Cell>,
    pairs: Vec<(Cell, Cell)>,
}

impl Store {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + self.atoms.len() * 3 * size_of::<Atom>()
    }

    pub fn atom(&mut self, atom: &Atom) -> Cell {
        if let AtomView::Int(value) = atom.view()
            && let Some(cell) = Cell::int(value)
        {
            return cell;
        }
        *self.atom_cells.entry(atom.clone()).or_insert_with(|| {
            self.atoms.push(atom.clone());
            Cell::tagged(self.atoms.len() - 1, Cell::ATOM)
        })
    }

    /// What [`key`](Self::key) gives for the terms with this functor.
    pub fn key_of(&mut self, functor: &Functor) -> Cell {
        match *functor {
            Functor::Atom(ref atom) => self.atom(atom),
            Functor::Pair => Cell::header(Cell::PAIR_SHAPE, 2),
            Functor::Struct(constructor) => *self.headers.entry(constructor).or_insert_with(|| {
                self.constructors.push(constructor);
                let shape = Cell::FIRST_STRUCT_SHAPE + self.constructors.len() - 1;
                Cell::header(shape, constructor.arity())
            }),
        }
    }

    /// An object's header, or else the atom itself.
    #[inline]
    pub fn key(&self, term: Cell) -> Cell {
        if term.is_pointer() {
            self.cells[term.index()]
        } else {
            term
        }
    }

    #[inline]
    pub fn field(&self, object: Cell, position: usize) -> Cell {
        self.cells[object.index() + 1 + position]
    }

    #[inline]
    pub fn fields(&self, term: Cell) -> &[Cell] {
        if !term.is_pointer() {
            return &[];
        }
        &self.cells[term.index() + 1..][..self.cells[term.index()].arity()]
    }

    #[inline]
    pub fn allocate(&mut self, header: Cell, fields: impl IntoIterator<Item = Cell>) -> Cell {
        let object = Cell::tagged(self.cells.len(), Cell::POINTER);
        self.cells.push(header);
        fields.into_iter().for_each(|field| self.cells.push(field));
        object
    }

    pub fn integer(&self, term: Cell) -> Option<i128> {
        match term.0 & 3 {
            Cell::INT => Some(term.as_int().into()),
            Cell::ATOM if let AtomView::Int(value) = self.atoms[term.index()].view() => Some(value),
            _ => None,
        }
    }

    pub fn class(&self, term: Cell) -> Option<Class> {
        match term.0 & 3 {
            Cell::INT => Some(Class::Number),
            Cell::ATOM => self.atoms[term.index()].class(),
            _ => None,
        }
    }

    #[inline]
    pub fn equal(&mut self, left: Cell, right: Cell) -> bool {
        left == right || left.is_pointer() && right.is_pointer() && self.equal_objects(left, right)
    }

    fn equal_objects(&mut self, left: Cell, right: Cell) -> bool {
        let mut visits = Visits::new(self.len());
        self.pairs.clear();
        let mut next = Some((left, right));
        while let Some((left, right)) = next.take().or_else(|| self.pairs.pop()) {
            if left == right {
                continue;
            }
            let key = self.key(left);
            if key != self.key(right) {
                return false;
            } else if visits.is_new((left, right)) {
                // The first fields go next without the stack, which a chain then never touches.
                for field in (1..key.arity()).rev() {
                    let pair = (self.field(left, field), self.field(right, field));
                    self.pairs.push(pair);
                }
                next = Some((self.field(left, 0), self.field(right, 0)));
            }
        }
        true
    }

    pub fn occurs(&mut self, needle: Cell, haystack: Cell) -> bool {
        let (mut pending, mut visits) = (vec![haystack], Visits::new(self.len()));
        while let Some(term) = pending.pop() {
            if self.equal(needle, term) {
                return true;
            } else if visits.is_new(term) {
                pending.extend(self.fields(term));
            }
        }
        false
    }

    pub fn import(&mut self, constant: &Constant) -> Result<Cell, Error> {
        let terms = constant.terms();
        let order = terms.bottom_up(constant.root);
        let first = order[0].index();
        let mut cells = vec![Cell::ZERO; constant.root.index() + 1 - first];
        for term in order {
            let functor = Functor::at(terms, term).expect("a constant is ground");
            if let Some(special) = functor.constructor().filter(|c| !c.is_structural()) {
                let signature = constant.relation.signature();
                let name = &constant.relation.program()[special].name;
                let message = format!(
                    "`{}` cannot be converted: it uses `{name}`, which has its own equality",
                    signature.name
                );
                return Err(refusal(message, signature.location.as_ref()));
            }
            let (key, parts) = (self.key_of(&functor), terms.parts(term));
            cells[term.index() - first] = match functor {
                Functor::Atom(_) => key,
                _ => self.allocate(key, parts.iter().map(|part| cells[part.index() - first])),
            };
        }
        Ok(cells[constant.root.index() - first])
    }

    pub fn export(&self, root: Cell) -> Value {
        Value::build(|terms| {
            let (mut pending, mut done) = (vec![(root, false)], Vec::<TermId>::new());
            let mut copies = FxHashMap::default();
            while let Some((term, has_parts)) = pending.pop() {
                if !term.is_pointer() {
                    done.push(terms.atom(match term.0 & 3 {
                        Cell::INT => Atom::int(term.as_int().into()),
                        _ => self.atoms[term.index()].clone(),
                    }));
                } else if has_parts {
                    let first = done.len() - self.key(term).arity();
                    let copy = self.export_object(self.key(term), &done[first..], terms);
                    done.truncate(first);
                    done.push(copy);
                    // Only sharing can make the copy larger than the store.
                    if terms.len() > self.len() {
                        copies.insert(term, copy);
                    }
                } else if let Some(&copy) = copies.get(&term) {
                    done.push(copy);
                } else {
                    pending.push((term, true));
                    pending.extend(self.fields(term).iter().rev().map(|&part| (part, false)));
                }
            }
            done[0]
        })
    }

    fn export_object(&self, header: Cell, parts: &[TermId], terms: &mut Terms) -> TermId {
        match header.index() >> 12 {
            Cell::PAIR_SHAPE => terms.pair(parts[0], parts[1]),
            shape => terms.structure(self.constructors[shape - Cell::FIRST_STRUCT_SHAPE], parts),
        }
    }

    /// Keeps only what the roots reach, and points them at its new place.
    pub fn collect(&mut self, for_each_root: impl FnOnce(&mut dyn FnMut(&mut Cell))) {
        let mut old = std::mem::take(&mut self.cells);
        let new = &mut self.cells;
        new.reserve(old.len());
        let mut forward = |cell: Cell, new: &mut Vec<Cell>| {
            if !cell.is_pointer() {
                return cell;
            }
            let (at, header) = (cell.index(), old[cell.index()]);
            if !header.is_pointer() {
                let moved = Cell::tagged(new.len(), Cell::POINTER);
                new.extend_from_slice(&old[at..=at + header.arity()]);
                old[at] = moved;
            }
            old[at]
        };
        for_each_root(&mut |root| *root = forward(*root, new));
        let mut scanned = 0;
        while let Some(&cell) = new.get(scanned) {
            new[scanned] = forward(cell, new);
            scanned += 1;
        }
    }
}

/// Keeps a walk over shared parts from taking exponential time, at no cost to other walks: only
/// sharing can make one longer than the store.
struct Visits<T> {
    unchecked: usize,
    seen: FxHashSet<T>,
}

impl<T: Eq + std::hash::Hash> Visits<T> {
    fn new(unchecked: usize) -> Self {
        let seen = FxHashSet::default();
        Self { unchecked, seen }
    }

    #[inline]
    fn is_new(&mut self, place: T) -> bool {
        self.unchecked = self.unchecked.saturating_sub(1);
        self.unchecked > 0 || self.seen.insert(place)
    }
}
