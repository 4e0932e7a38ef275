//! Growable memory for the heap and the search tree.
//!
//! Both are read at random, so on Linux a large one moves, once, into reserved address space that
//! is backed by huge pages. A small query never asks the system for anything.

#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

/// Unwinds a search whose memory cannot grow in the middle of a step.
pub(crate) struct Exhausted;

impl Exhausted {
    pub fn unwind() -> ! {
        std::panic::resume_unwind(Box::new(Self))
    }
}

const ALIGN: usize = 16;
const MAX_CAPACITY: usize = u32::MAX as usize & !((2 << 20) - 1);

/// Invariant: `base` points at `capacity` bytes that nothing else uses.
pub(super) struct Buffer {
    base: NonNull<u8>,
    capacity: u32,
    /// Owns the bytes, if the allocator does not.
    reservation: Option<Box<dyn Send>>,
}

// SAFETY: the buffer owns its bytes.
unsafe impl Send for Buffer {}

impl Buffer {
    pub fn zeroed(capacity: std::num::NonZeroU32) -> Self {
        let layout = layout(capacity.get());
        // SAFETY: the layout is not empty.
        let base = NonNull::new(unsafe { alloc::alloc_zeroed(layout) });
        Self {
            base: base.unwrap_or_else(|| alloc::handle_alloc_error(layout)),
            capacity: capacity.get(),
            reservation: None,
        }
    }

    #[inline(always)]
    pub fn base(&self) -> *mut u8 {
        self.base.as_ptr()
    }

    #[inline(always)]
    pub fn capacity(&self) -> u32 {
        self.capacity
    }

    /// Makes room for `needed` bytes, which is more than it has, keeping those there are.
    #[cold]
    #[inline(never)]
    pub fn grow(&mut self, needed: usize) {
        let capacity = needed.max(2 * self.capacity as usize).min(MAX_CAPACITY);
        if needed > capacity || self.reservation.is_some() || capacity > isize::MAX as usize / 2 {
            Exhausted::unwind();
        }
        if let Some(reserved) = Self::reserve(capacity) {
            // SAFETY: both buffers have at least this many bytes, and they are distinct.
            unsafe { (self.base).copy_to_nonoverlapping(reserved.base, self.capacity as usize) };
            *self = reserved;
            return;
        }
        // SAFETY: the bytes were allocated with this layout, and the new size is valid.
        let base = unsafe { alloc::realloc(self.base(), layout(self.capacity), capacity) };
        self.base = NonNull::new(base).unwrap_or_else(|| Exhausted::unwind());
        self.capacity = capacity as u32;
    }

    #[cfg(target_os = "linux")]
    fn reserve(capacity: usize) -> Option<Self> {
        let mut reservation = reservation::Reservation::for_capacity(capacity)?;
        Some(Self {
            base: reservation.base()?,
            capacity: MAX_CAPACITY as u32,
            reservation: Some(Box::new(reservation)),
        })
    }

    #[cfg(not(target_os = "linux"))]
    fn reserve(_: usize) -> Option<Self> {
        None
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if self.reservation.is_none() {
            // SAFETY: the bytes were allocated with this layout.
            unsafe { alloc::dealloc(self.base(), layout(self.capacity)) }
        }
    }
}

fn layout(capacity: u32) -> Layout {
    Layout::from_size_align(capacity as usize, ALIGN).expect("a buffer fits the address space")
}

#[cfg(target_os = "linux")]
mod reservation {
    use std::ptr::NonNull;
    use std::sync::Mutex;

    use memmap2::{Advice, MmapMut, MmapOptions, UncheckedAdvice};

    use super::MAX_CAPACITY;

    const HUGE_PAGE: usize = 2 << 20;
    /// New pages cost about as much as the search that fills them. So the process keeps this many
    /// bytes of this many reservations for its next query.
    const KEPT_BYTES: usize = 16 << 20;
    const KEPT_RESERVATIONS: usize = 2;

    static SPARE: Mutex<Vec<MmapMut>> = Mutex::new(Vec::new());

    pub(super) struct Reservation(Option<MmapMut>);

    impl Reservation {
        pub fn for_capacity(capacity: usize) -> Option<Self> {
            if capacity < HUGE_PAGE {
                return None;
            }
            let spare = SPARE.lock().ok().and_then(|mut spare| spare.pop());
            let map = spare.or_else(|| {
                let map = (MmapOptions::new().len(MAX_CAPACITY).no_reserve_swap())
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
            buffer: Buffer::zeroed(const { std::num::NonZeroU32::new(256).unwrap() }),
            len: 0,
            items: PhantomData,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        let needed = (self.len + 1) * size_of::<T>();
        if needed > self.buffer.capacity() as usize {
            self.buffer.grow(needed);
        }
        // SAFETY: there is room, and the buffer is aligned for `T`.
        unsafe { self.buffer.base().cast::<T>().add(self.len).write(item) };
        self.len += 1;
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
