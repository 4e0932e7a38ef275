//! The interpreter, and its fair scheduling of branches.
//!
//! Work that is sure to end runs depth-first, as one *strand*. A call that may recur for ever goes
//! to the back of a queue, and so does a strand that has run for long. So every branch gets its
//! turn, and none is kept waiting in the queue when a stack would do.

use super::branches::{Branches, Sharing, Task};
use super::code::{ANSWER, Address, Check, Code, FAIL, Op, START, Transfer};
use super::compile::compile;
use super::store::{Cell, Store};
use super::strand::{Point, Strand};
use kanrel_ir::enumeration;
use kanrel_ir::term::Value;
use kanrel_ir::{Error, ErrorKind, Program};
use kanrel_passes::modes::Analysis;

/// The cells that are allocated between two collections, at least.
const NURSERY: usize = 1 << 17;

pub enum Outcome {
    Answer(Value),
    Exhausted,
    OutOfFuel,
}

pub struct Machine {
    program: Program,
    code: Code,
    store: Store,
    constants: Vec<Cell>,
    strand: Strand,
    branches: Branches,
    parked_bytes: usize,
    /// Whether the strand has started since the last chance to take turns.
    is_fresh: bool,
    collect_at: usize,
}

impl Machine {
    pub fn new(analysis: &Analysis) -> Result<Self, Error> {
        let mut store = Store::default();
        let (code, constants) = compile(analysis, &mut store)?;
        let mut strand = Strand::new(START, &code);
        strand.registers[0] = capture(&mut store, ANSWER, [].into_iter());
        Ok(Self {
            collect_at: 2 * store.len() + NURSERY,
            program: analysis.program().clone(),
            code,
            store,
            constants,
            strand,
            branches: Branches::default(),
            parked_bytes: 0,
            is_fresh: true,
        })
    }

    /// Runs for at most `fuel` steps, which must not be zero, and takes off those that it used.
    pub fn run(&mut self, fuel: &mut u64) -> Result<Outcome, Error> {
        let Self {
            store,
            strand,
            branches,
            ..
        } = self;
        let (ops, frame_size) = (&self.code.ops[..], self.code.frame);
        let (mut address, mut base) = strand.at.get();
        let mut left = *fuel;
        let outcome = 'steps: loop {
            if left == 0 {
                break Outcome::OutOfFuel;
            }
            left -= 1;
            // Twice the frame: resuming a continuation fills the one after this.
            if strand.registers.len() < base + 2 * frame_size {
                strand.registers.resize(2 * (base + frame_size), Cell::ZERO);
            }
            let frame = &mut strand.registers[base..];
            loop {
                let op = &ops[address];
                address += 1;
                match op {
                    Op::Switch {
                        subject,
                        fields,
                        cases,
                        otherwise,
                    } => {
                        let term = frame[*subject];
                        let key = store.key(term);
                        let case = if cases.len() <= 8 {
                            cases.iter().find(|case| case.key == key)
                        } else {
                            let found = cases.binary_search_by_key(&key, |case| case.key);
                            found.ok().map(|position| &cases[position])
                        };
                        address = case.map_or(*otherwise, |case| case.target);
                        match case.map_or(0, |case| case.arity as usize) {
                            0 => {}
                            1 => frame[*fields] = store.field(term, 0),
                            2 => {
                                frame[*fields] = store.field(term, 0);
                                frame[*fields + 1] = store.field(term, 1);
                            }
                            arity => frame[*fields..][..arity].copy_from_slice(store.fields(term)),
                        }
                    }
                    Op::Test { check, otherwise } => {
                        if !check.holds(frame, store) {
                            address = *otherwise;
                        }
                    }
                    Op::Peel([first, second]) => {
                        let (mut one, mut other) = (frame[first.register], frame[second.register]);
                        while left > 0
                            && store.key(one) == first.key
                            && store.key(other) == second.key
                        {
                            one = store.field(one, first.field);
                            other = store.field(other, second.field);
                            left -= 1;
                        }
                        (frame[first.register], frame[second.register]) = (one, other);
                    }
                    Op::Load(to, cell) => frame[*to] = *cell,
                    Op::LoadConstant(to, constant) => frame[*to] = self.constants[*constant],
                    Op::Build(to, header, fields) => {
                        frame[*to] = store.allocate(*header, fields.iter().map(|&r| frame[r]));
                    }
                    Op::Capture(to, resumed, saved) => {
                        frame[*to] = capture(store, *resumed, saved.iter().map(|&r| frame[r]));
                    }
                    Op::Fork(alternative) => {
                        strand.alternatives.push(Point::new(*alternative, base))
                    }
                    Op::Call(transfer, target) => {
                        strand.returns.push(Point::new(address, base));
                        (address, base) = (*target, base + transfer.apply(frame));
                        break;
                    }
                    Op::Return(transfer) => {
                        transfer.apply(frame);
                        (address, base) = strand.returns.pop().unwrap_or_default().get();
                        break;
                    }
                    Op::Jump(transfer, target) => {
                        (address, base) = (*target, base + transfer.apply(frame));
                        break;
                    }
                    Op::Resume(transfer, values) => {
                        let shift = transfer.apply(frame);
                        let saved = &mut frame[shift + values..];
                        (address, base) = (restore(store, saved[0], saved), base + shift);
                        break;
                    }
                    Op::Postpone(transfer, target, registers) => {
                        let shift = transfer.apply(frame);
                        let saved = frame[shift..][..*registers].iter().copied();
                        branches
                            .agenda
                            .push(Task::Resume(capture(store, *target, saved)));
                        address = FAIL;
                    }
                    Op::Share {
                        transfer,
                        procedure,
                        inputs,
                        is_recursive,
                    } => {
                        let shift = transfer.apply(frame);
                        let (inputs, rest) = frame[shift..].split_at(*inputs);
                        let within = shared_call(ops, store, rest[1]).filter(|_| *is_recursive);
                        let sharing = match within {
                            None if *is_recursive => Sharing::Declined,
                            _ => branches.share(within, *procedure, inputs, store),
                        };
                        let continuation = match sharing {
                            Sharing::Running(_) => None,
                            Sharing::Declined => Some(rest[0]),
                            Sharing::New(call) => {
                                let call = Cell::int(call as i128).expect("calls take memory");
                                Some(capture(store, address, [call].into_iter()))
                            }
                        };
                        if let Some(continuation) = continuation {
                            let saved = [inputs, &[continuation]].concat().into_iter();
                            branches
                                .agenda
                                .push(Task::Resume(capture(store, *procedure, saved)));
                        }
                        if let Sharing::Running(call) | Sharing::New(call) = sharing {
                            branches.subscribe(call, rest[0]);
                        }
                        address = FAIL;
                    }
                    Op::Publish(values) => {
                        let outputs = frame[..*values].iter().copied();
                        let answer = store.allocate(Cell::record(*values), outputs);
                        branches.publish(frame[*values].as_int() as usize, answer);
                        address = FAIL;
                    }
                    Op::Enumerate(ty) => {
                        let position = frame[0].as_int();
                        let Some(atom) = enumeration::nth_atom(&self.program, *ty, position as u64)
                        else {
                            address = FAIL;
                            continue;
                        };
                        let next = Cell::int(i128::from(position) + 1).ok_or_else(|| {
                            let ty = &self.program[*ty].path;
                            let message = format!("over 2^29 values of `{ty}` were generated");
                            Error::new(ErrorKind::Overflow, message)
                        })?;
                        let rest = capture(store, address - 1, [next, frame[1]].into_iter());
                        branches.agenda.push(Task::Resume(rest));
                        frame[0] = store.atom(&atom);
                    }
                    Op::Answer => {
                        address = FAIL;
                        break 'steps Outcome::Answer(store.export(frame[0]));
                    }
                    Op::Fail => {
                        strand.returns.clear();
                        if let Some(alternative) = strand.alternatives.pop() {
                            (address, base) = alternative.get();
                            break;
                        }
                        self.is_fresh = true;
                        (address, base) = match branches.agenda.pop() {
                            None => break 'steps Outcome::Exhausted,
                            Some(Task::Resume(branch)) => {
                                (restore(store, branch, &mut strand.registers), 0)
                            }
                            Some(Task::Unpark(parked)) => {
                                *strand = *parked;
                                self.parked_bytes -= strand.bytes();
                                strand.at.get()
                            }
                            Some(Task::Read(reader)) => {
                                let outputs = store.fields(branches.read(reader));
                                let (values, saved) = strand.registers.split_at_mut(outputs.len());
                                values.copy_from_slice(outputs);
                                (restore(store, reader.continuation, saved), 0)
                            }
                        };
                        break;
                    }
                }
            }
        };
        (strand.at, *fuel) = (Point::new(address, base), left);
        Ok(outcome)
    }

    /// Lets the queue go ahead of a strand that has run since the last call of this.
    pub fn take_turns(&mut self) {
        if !std::mem::take(&mut self.is_fresh) && self.branches.agenda.waiting() > 0 {
            let mut strand = std::mem::replace(&mut self.strand, Strand::new(FAIL, &self.code));
            strand.trim(&self.code);
            self.parked_bytes += strand.bytes();
            self.branches.agenda.push(Task::Unpark(Box::new(strand)));
        }
    }

    pub fn memory(&self) -> usize {
        self.store.bytes() + self.strand.bytes() + self.parked_bytes + self.branches.bytes()
    }

    pub fn has_garbage(&self) -> bool {
        self.store.len() >= self.collect_at
    }

    pub fn collect(&mut self) {
        self.strand.trim(&self.code);
        self.store.collect(|visit| {
            let registers = self.strand.registers.iter_mut();
            registers.chain(&mut self.constants).for_each(&mut *visit);
            self.branches.for_each_root(visit);
        });
        self.collect_at = self.store.len() + 2 * self.memory() / size_of::<Cell>() + NURSERY;
    }
}

impl Transfer {
    /// Makes the moves, and says how far the base goes up.
    #[inline]
    fn apply(&self, frame: &mut [Cell]) -> usize {
        for &(to, from) in &self.moves {
            frame[to as usize] = frame[from as usize];
        }
        self.shift
    }
}

impl Check {
    #[inline]
    fn holds(&self, frame: &[Cell], store: &mut Store) -> bool {
        match *self {
            Self::Equal(left, right) => store.equal(frame[left], frame[right]),
            Self::Less(left, right) => store.integer(frame[left]) < store.integer(frame[right]),
            Self::HasClass(register, class) => store.class(frame[register]) == Some(class),
            Self::Absent(needle, haystack) => !store.occurs(frame[needle], frame[haystack]),
        }
    }
}

#[inline]
fn capture(store: &mut Store, at: Address, saved: impl ExactSizeIterator<Item = Cell>) -> Cell {
    let address = Cell::int(at as i128).expect("the code is smaller than the memory");
    store.allocate(
        Cell::record(1 + saved.len()),
        [address].into_iter().chain(saved),
    )
}

/// The shared call that a continuation publishes answers of, if it does.
fn shared_call(ops: &[Op], store: &Store, continuation: Cell) -> Option<usize> {
    let fields = store.fields(continuation);
    matches!(ops[fields[0].as_int() as Address], Op::Publish(_))
        .then(|| fields[1].as_int() as usize)
}

/// Unpacks a continuation into `registers`, and gives its address.
#[inline]
fn restore(store: &Store, continuation: Cell, registers: &mut [Cell]) -> Address {
    match *store.fields(continuation) {
        [address, only] => {
            registers[0] = only;
            address.as_int() as Address
        }
        [address, ref saved @ ..] => {
            registers[..saved.len()].copy_from_slice(saved);
            address.as_int() as Address
        }
        [] => unreachable!("a continuation has an address"),
    }
}
