//! Gathers entries into a piece of code, and gives each the id that its frames hold.

use std::cell::RefCell;
use std::sync::Arc;

use kanrel_ir::term::word::Word;
use kanrel_ir::{RelationId, TheoryId};
use kanrel_passes::order::Order;
use kanrel_passes::probes::Tables;

use super::{Action, Block, Choice, Control, Entry, Service};

/// Which code of a relation runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Variant {
    pub order: Order,
    /// Whether it has the probes of an observed search.
    pub is_probed: bool,
    /// What those do at a table. They enter one only in the written order.
    pub tables: Tables,
}

impl Variant {
    pub const PLAIN: Self = Self {
        order: Order::Written,
        is_probed: false,
        tables: Tables::Opaque,
    };
    const ORDERS: [Order; 3] = [Order::Written, Order::Free, Order::Wary];
    const ENTERING_TABLES: u32 = 2 * Self::ORDERS.len() as u32;
    const COUNT: u32 = Self::ENTERING_TABLES + 1;

    pub fn in_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self::numbered)
    }

    fn numbered(number: u32) -> Self {
        let (number, tables) = match number {
            Self::ENTERING_TABLES => (1, Tables::Entered),
            _ => (number, Tables::Opaque),
        };
        Self {
            order: Self::ORDERS[number as usize / 2],
            is_probed: number % 2 == 1,
            tables,
        }
    }

    fn number(self) -> u32 {
        match self.tables {
            Tables::Entered if self.is_probed => Self::ENTERING_TABLES,
            _ => 2 * self.order as u32 + u32::from(self.is_probed),
        }
    }
}

/// A piece of code: the machine's own, a theory's, or a variant of a relation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct CodeId(pub u32);

impl CodeId {
    pub const MACHINE: Self = Self(0);
    const FIRST_RELATION: u32 = 32;

    pub fn of_theory(theory: TheoryId) -> Self {
        Self(1 + u32::from(theory.0))
    }

    pub fn of(relation: RelationId, variant: Variant) -> Self {
        Self(Self::FIRST_RELATION + Variant::COUNT * relation.0 + variant.number())
    }

    pub fn theory(self) -> Option<TheoryId> {
        ((1..Self::FIRST_RELATION).contains(&self.0)).then(|| TheoryId(self.0 as u8 - 1))
    }

    pub fn relation(self) -> Option<(RelationId, Variant)> {
        let number = self.0.checked_sub(Self::FIRST_RELATION)?;
        Some((
            RelationId(number / Variant::COUNT),
            Variant::numbered(number % Variant::COUNT),
        ))
    }
}

/// An entry's code and its place there, as two small integers, which the collector passes by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct EntryId(pub [Word; 2]);

impl EntryId {
    pub fn new(code: CodeId, index: usize) -> Self {
        Self([Word::int(code.0 as i32), Word::int(index as i32)])
    }

    #[inline(always)]
    pub fn code(self) -> CodeId {
        CodeId(self.0[0].0 >> 3)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0[1].0 >> 3) as usize
    }
}

pub(crate) struct Code {
    /// Where a call starts. It has the index zero.
    pub root: Entry,
    pub others: Box<[Arc<Entry>]>,
}

pub(crate) struct Assembler {
    id: CodeId,
    /// All but the root.
    entries: RefCell<Vec<Arc<Entry>>>,
}

impl Assembler {
    pub fn new(id: CodeId) -> Self {
        let entries = RefCell::default();
        Self { id, entries }
    }

    pub fn add(&self, mut entry: Entry) -> Arc<Entry> {
        let mut entries = self.entries.borrow_mut();
        entry.id = EntryId::new(self.id, 1 + entries.len());
        Arc::clone(entries.push_mut(Arc::new(entry)))
    }

    pub fn run(&self, slots: usize, block: Block) -> Arc<Entry> {
        self.add(Entry::new(slots, Action::Run(block)))
    }

    pub fn service(&self, slots: usize, service: Service) -> Arc<Entry> {
        self.add(Entry::new(slots, Action::Service(service)))
    }

    pub fn control(&self, slots: usize, control: Control) -> Arc<Entry> {
        self.add(Entry::new(slots, Action::Control(control)))
    }

    /// A choice of two clauses.
    pub fn either(&self, slots: usize, suspensions: u32, clauses: [Block; 2]) -> Arc<Entry> {
        let choice = Action::Choose(Choice::new(clauses.into(), slots));
        self.add(Entry::new(slots, choice).after(suspensions))
    }

    pub fn finish(self, mut root: Entry) -> Code {
        root.id = EntryId::new(self.id, 0);
        let others = self.entries.into_inner().into();
        Code { root, others }
    }
}
