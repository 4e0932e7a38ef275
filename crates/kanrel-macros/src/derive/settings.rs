//! The `#[logic(..)]` attributes.

use syn::Attribute;

/// The attributes of a type or a field.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub opaque: bool,
    pub ignore: bool,
    pub unify: bool,
    pub display: bool,
    pub eq_agrees: bool,
}

impl Settings {
    /// Reads the attributes of a `place` that takes the `allowed` ones.
    pub fn parse(attributes: &[Attribute], place: &str, allowed: &[&str]) -> syn::Result<Self> {
        let mut settings = Self::default();
        for attribute in attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("logic"))
        {
            attribute.parse_nested_meta(|meta| {
                let flag = match allowed.iter().find(|name| meta.path.is_ident(name)) {
                    Some(&"opaque") => &mut settings.opaque,
                    Some(&"ignore") => &mut settings.ignore,
                    Some(&"unify") => &mut settings.unify,
                    Some(&"display") => &mut settings.display,
                    Some(&"eq_agrees") => &mut settings.eq_agrees,
                    _ if allowed.is_empty() => {
                        return Err(meta.error(format!("{place} takes no `logic` attribute")));
                    }
                    _ => {
                        return Err(
                            meta.error(format!("{place} can be `{}`", allowed.join("` or `")))
                        );
                    }
                };
                *flag = true;
                Ok(())
            })?;
        }
        Ok(settings)
    }
}
