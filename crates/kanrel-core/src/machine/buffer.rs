//! Growable memory for the heap and the search tree.
//!
//! Both are read at random, so on Linux a large one moves, once, into reserved address space that
//! is backed by huge pages. A small query never asks the system for anything.

#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard};

const ALIGN: usize = 16;
/// The bytes past its capacity that a buffer has too, for an access that starts just before that.
pub(super) const SLACK: usize = 64;
/// What a `u32` can address, or else a quarter of the address space.
pub(super) const MAX_CAPACITY: usize = 1 << if usize::BITS > 32 { 32 } else { 30 };

/// The capacities through which a buffer grows at first. From there on it doubles.
const SMALL: [usize; 5] = [4 << 10, 16 << 10, 64 << 10, 256 << 10, 1 << 20];

/// The place for one unused buffer of a small capacity, so that the next query need not clear one.
fn spare(capacity: usize) -> Option<MutexGuard<'static, Option<Buffer>>> {
    static SPARE: [Mutex<Option<Buffer>>; SMALL.len()] = [const { Mutex::new(None) }; _];
    SPARE[SMALL.iter().position(|&small| small == capacity)?]
        .try_lock()
        .ok()
}

/// Invariant: `capacity` is a power of two and at least `limit`, and `base` points at
/// `capacity + SLACK` initialised bytes that nothing else uses.
pub(super) struct Buffer {
    base: NonNull<u8>,
    capacity: usize,
    /// What may be used before it must grow. The rest lets a step finish if it then cannot.
    limit: usize,
    is_exhausted: bool,
    /// Owns the bytes, if the allocator does not.
    reservation: Option<Box<dyn Send>>,
}

// SAFETY: the buffer owns its bytes.
unsafe impl Send for Buffer {}

impl Buffer {
    /// Its bytes may be left over from another buffer.
    pub fn new(capacity: usize) -> Self {
        let capacity = capacity.next_power_of_two();
        Self::allocated(capacity).unwrap_or_else(|| alloc::handle_alloc_error(layout(capacity)))
    }

    fn with(base: NonNull<u8>, capacity: usize, reservation: Option<Box<dyn Send>>) -> Self {
        Self {
            base,
            capacity,
            limit: capacity - capacity / 16,
            is_exhausted: false,
            reservation,
        }
    }

    fn allocated(capacity: usize) -> Option<Self> {
        if let Some(unused) = spare(capacity).and_then(|mut spare| spare.take()) {
            return Some(unused);
        }
        // SAFETY: the layout is not empty.
        let base = NonNull::new(unsafe { alloc::alloc_zeroed(layout(capacity)) })?;
        Some(Self::with(base, capacity, None))
    }

    #[cfg(all(target_os = "linux", target_pointer_width = "64"))]
    fn reserved(capacity: usize) -> Option<Self> {
        let mut reservation = reservation::Reservation::for_capacity(capacity)?;
        Some(Self::with(
            reservation.base()?,
            MAX_CAPACITY,
            Some(Box::new(reservation)),
        ))
    }

    #[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
    fn reserved(_: usize) -> Option<Self> {
        None
    }

    #[inline(always)]
    pub fn base(&self) -> *mut u8 {
        self.base.as_ptr()
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    #[inline(always)]
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Whether it has failed to grow, for good.
    #[inline(always)]
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    pub fn exhaust(&mut self) {
        (self.is_exhausted, self.limit) = (true, self.capacity - ALIGN);
    }

    /// Raises the limit to `needed`, or else exhausts the buffer. Tells whether that many bytes fit.
    #[cold]
    #[inline(never)]
    pub fn grow(&mut self, needed: u64) -> bool {
        let wanted = (needed + needed / 15 + 1).next_power_of_two();
        let larger = (wanted <= MAX_CAPACITY as u64 && !self.is_exhausted)
            .then(|| (wanted as usize).max(self.capacity))
            .map(|wanted| {
                SMALL
                    .into_iter()
                    .find(|&small| small >= wanted)
                    .unwrap_or(wanted)
            })
            .and_then(|capacity| Self::reserved(capacity).or_else(|| Self::allocated(capacity)));
        match larger {
            Some(larger) => {
                // SAFETY: both buffers have at least this many bytes, and they are distinct.
                unsafe { (self.base).copy_to_nonoverlapping(larger.base, self.capacity) };
                *self = larger;
            }
            None => self.exhaust(),
        }
        needed <= self.limit as u64
    }

    /// Ends the process as any failed allocation does: one step has used up the whole reserve.
    pub fn overflow(&self) -> ! {
        alloc::handle_alloc_error(layout(self.capacity))
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if self.reservation.is_some() {
            return;
        }
        match spare(self.capacity) {
            Some(mut spare) if spare.is_none() => {
                *spare = Some(Self::with(self.base, self.capacity, None))
            }
            // SAFETY: the bytes were allocated with this layout.
            _ => unsafe { alloc::dealloc(self.base(), layout(self.capacity)) },
        }
    }
}

fn layout(capacity: usize) -> Layout {
    Layout::from_size_align(capacity + SLACK, ALIGN).expect("a buffer fits the address space")
}

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod reservation {
    use std::ptr::NonNull;
    use std::sync::{LazyLock, Mutex};

    use memmap2::{Advice, MmapMut, MmapOptions, UncheckedAdvice};

    use super::{MAX_CAPACITY, SLACK};

    const HUGE_PAGE: usize = 2 << 20;
    /// New pages cost about as much as the search that fills them. So the process keeps this many
    /// bytes of this many reservations for its next query.
    const KEPT_BYTES: usize = 16 << 20;
    const KEPT_RESERVATIONS: usize = 2;

    // A whole number of huge pages is mapped, so that the system aligns them.
    const _: () = assert!(SLACK <= HUGE_PAGE);

    static SPARE: Mutex<Vec<MmapMut>> = Mutex::new(Vec::new());

    /// Where address space is limited, a reservation would take it from all else.
    static IS_SPACE_AMPLE: LazyLock<bool> = LazyLock::new(|| {
        [libc::RLIMIT_AS, libc::RLIMIT_DATA]
            .into_iter()
            .all(|resource| {
                let mut limit = libc::rlimit {
                    rlim_cur: 0,
                    rlim_max: 0,
                };
                // SAFETY: it writes only to `limit`.
                unsafe { libc::getrlimit(resource, &raw mut limit) };
                limit.rlim_cur == libc::RLIM_INFINITY
            })
    });

    pub(super) struct Reservation(Option<MmapMut>);

    impl Reservation {
        pub fn for_capacity(capacity: usize) -> Option<Self> {
            if capacity < HUGE_PAGE || !*IS_SPACE_AMPLE {
                return None;
            }
            let spare = SPARE.lock().ok().and_then(|mut spare| spare.pop());
            let map = spare.or_else(|| {
                let map = (MmapOptions::new()
                    .len(MAX_CAPACITY + HUGE_PAGE)
                    .no_reserve_swap())
                .map_anon()
                .ok()?;
                // Without huge pages it is merely slower.
                _ = map.advise(Advice::HugePage);
                Some(map)
            })?;
            Some(Self(Some(map)))
        }

        pub fn base(&mut self) -> Option<NonNull<u8>> {
            NonNull::new(self.0.as_mut()?.as_mut_ptr())
        }
    }

    impl Drop for Reservation {
        fn drop(&mut self) {
            let (Some(map), Ok(mut spare)) = (self.0.take(), SPARE.lock()) else {
                return;
            };
            let rest = MAX_CAPACITY - KEPT_BYTES;
            // SAFETY: the buffer is gone, so nothing refers to the bytes that this clears.
            let trim = || unsafe {
                map.unchecked_advise_range(UncheckedAdvice::DontNeed, KEPT_BYTES, rest)
            };
            if spare.len() < KEPT_RESERVATIONS && trim().is_ok() {
                spare.push(map);
            }
        }
    }
}

/// A vector in a [`Buffer`]. Invariant: its first `len` items have been written.
pub(crate) struct Slab<T> {
    buffer: Buffer,
    len: usize,
    items: PhantomData<T>,
}

impl<T: Copy> Slab<T> {
    pub fn new() -> Self {
        const { assert!(align_of::<T>() <= ALIGN) };
        Self {
            buffer: Buffer::new(256),
            len: 0,
            items: PhantomData,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.buffer.is_exhausted()
    }

    #[inline(always)]
    pub fn extend<const N: usize>(&mut self, items: [T; N]) {
        let needed = (self.len + N) * size_of::<T>();
        if needed > self.buffer.limit() && !self.buffer.grow(needed as u64) {
            self.buffer.overflow();
        }
        // SAFETY: there is room, and the buffer is aligned for `T`.
        unsafe {
            self.buffer
                .base()
                .cast::<T>()
                .add(self.len)
                .cast::<[T; N]>()
                .write(items)
        };
        self.len += N;
    }
}

impl<T> Deref for Slab<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: by the type's invariant.
        unsafe { std::slice::from_raw_parts(self.buffer.base().cast(), self.len) }
    }
}

impl<T> DerefMut for Slab<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: by the type's invariant.
        unsafe { std::slice::from_raw_parts_mut(self.buffer.base().cast(), self.len) }
    }
}
