//! The list that stands in for `Vec` inside generated code.

use std::rc::Rc;

/// A linked list whose tails are shared.
pub struct List<T>(Option<Rc<(T, Self)>>);

impl<T> List<T> {
    /// The empty list.
    pub const EMPTY: Self = Self(None);

    /// The list of `head` and then the items of `tail`.
    #[inline]
    pub fn cons(head: T, tail: Self) -> Self {
        Self(Some(Rc::new((head, tail))))
    }

    /// The list of these items.
    pub fn of(items: impl IntoIterator<Item = T, IntoIter: DoubleEndedIterator>) -> Self {
        let items = items.into_iter();
        items.rfold(Self::EMPTY, |tail, head| Self::cons(head, tail))
    }

    /// The head and the tail, unless the list is empty.
    #[inline]
    pub fn split(&self) -> Option<(&T, &Self)> {
        self.0.as_deref().map(|(head, tail)| (head, tail))
    }

    /// Whether there are no items.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The items, in order.
    pub fn items(&self) -> impl Iterator<Item = &T> {
        let cells = std::iter::successors(self.split(), |(_, tail)| tail.split());
        cells.map(|(head, _)| head)
    }
}

impl<T> Clone for List<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: PartialEq> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        let (mut left, mut right) = (self, other);
        while let (Some(first), Some(second)) = (&left.0, &right.0) {
            if Rc::ptr_eq(first, second) {
                return true;
            } else if first.0 != second.0 {
                return false;
            }
            (left, right) = (&first.1, &second.1);
        }
        left.is_empty() && right.is_empty()
    }
}

impl<T> Drop for List<T> {
    #[inline]
    fn drop(&mut self) {
        // Only the spine needs a loop: items can nest only through a `Shared`.
        while let Some((_, mut tail)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = tail.0.take();
        }
    }
}
