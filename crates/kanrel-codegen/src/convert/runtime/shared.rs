//! The pointer that stands in for `Box` inside generated code.

use std::ops::Deref;
use std::rc::Rc;

use super::deep;

/// A reference-counted value. Comparing or dropping a chain of any length overflows no stack.
// Empty only while it is dropped.
pub struct Shared<T>(Option<Rc<T>>);

impl<T> Shared<T> {
    /// Shares a value.
    #[inline]
    pub fn new(value: T) -> Self {
        Self(Some(Rc::new(value)))
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.as_ref().expect("the value is not being dropped")
    }
}

impl<T> Clone for Shared<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq::<T>(&**self, &**other) || deep(|| **self == **other)
    }
}

impl<T> Drop for Shared<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some(last) = self.0.take_if(|value| Rc::strong_count(value) == 1) {
            deep(|| drop(last));
        }
    }
}
