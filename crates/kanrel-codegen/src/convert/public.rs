//! A public function, over the user's own types.

use super::boundary::{Boundary, Way};
use super::mirror::{LARGEST_TUPLE, Mirror, Mirrors};
use super::names::Names;
use super::problem::Problem;
use super::syntax::{block, group};
use kanrel_ir::{Relation, VarInfo};
use kanrel_passes::modes::{Determinism, Mode, Procedure};

const DATUM: &str = "kanrel::runtime::Datum";
/// The most parameters that clippy accepts.
const MOST_PARAMETERS: usize = 7;

pub struct PublicFunction<'a> {
    pub name: &'a str,
    pub relation: &'a Relation,
    pub module: &'a str,
    pub determinism: Determinism,
    pub procedure: &'a Procedure,
    /// The private function that does the work.
    pub callee: &'a str,
}

/// One argument of the relation.
struct Argument {
    name: String,
    /// Its type in the signature.
    ty: String,
    /// The expression that takes it to or from its mirror.
    converted: String,
}

impl PublicFunction<'_> {
    pub fn write(
        &self,
        mirrors: &mut Mirrors,
        boundary: &mut Boundary,
    ) -> Result<Vec<String>, Problem> {
        let body = self.relation.body().expect("the relation was analysed");
        let (mut names, mut inputs, mut outputs) = (Names::default(), vec![], vec![]);
        let (mut all, modes) = (vec![], self.procedure.direction.modes());
        let called = self.procedure.parameter_names();
        for ((&var, &mode), called) in body.parameters().iter().zip(modes).zip(called) {
            let info = body.var_info(var);
            let name = names.variable(info.name.as_deref().or(called), &Names::default());
            all.push(name.clone());
            let side = if mode == Mode::In {
                &mut inputs
            } else {
                &mut outputs
            };
            side.push(self.argument(name, info, mode, mirrors, boundary)?);
        }
        let column = |side: &[Argument], get: fn(&Argument) -> String| {
            side.iter().map(get).collect::<Vec<_>>()
        };
        let (results, exported) = (
            group(&column(&outputs, |a| a.name.clone())),
            group(&column(&outputs, |a| a.converted.clone())),
        );
        let (item, imported) = (
            group(&column(&outputs, |a| a.ty.clone())),
            column(&inputs, |a| a.converted.clone()),
        );
        let callee = format!("{}::{}", self.module, self.callee);
        let given = group(&imported);
        let call = if self.procedure.shares && imported.len() <= LARGEST_TUPLE {
            format!("kanrel::runtime::shared_answers({callee}, {given})")
        } else if self.procedure.summary.branches {
            format!("kanrel::runtime::answers({callee}, {given})")
        } else {
            format!("{callee}({})", imported.join(", "))
        };
        let mapped = match results == exported {
            true => call.clone(),
            false => format!("{call}.map(|{results}| {exported})"),
        };
        let (returns, lines) = match self.procedure.summary.determinism() {
            Determinism::One if outputs.is_empty() => {
                ("bool".into(), vec![call + ";", "true".into()])
            }
            Determinism::AtMostOne if outputs.is_empty() => {
                ("bool".into(), vec![call + ".is_some()"])
            }
            Determinism::Many if outputs.is_empty() => {
                ("bool".into(), vec![call + ".next().is_some()"])
            }
            Determinism::One if results == exported => (item, vec![call]),
            Determinism::One => (item, vec![format!("let {results} = {call};"), exported]),
            Determinism::AtMostOne => (format!("Option<{item}>"), vec![mapped]),
            _ => (
                format!("impl Iterator<Item = {item}> + use<>"),
                vec![mapped],
            ),
        };
        let relation = Names::default().function(self.procedure.name(), "");
        let goal = format!("`{relation}({})`", all.join(", "));
        let mut head = vec![match self.determinism {
            _ if outputs.is_empty() => format!("/// Whether {goal} holds."),
            Determinism::One => format!("/// The `{results}` for which {goal} holds."),
            Determinism::AtMostOne => {
                format!("/// The `{results}` for which {goal} holds, if any.")
            }
            _ => format!("/// Every `{results}` for which {goal} holds."),
        }];
        if inputs.len() > MOST_PARAMETERS {
            head.push("#[allow(clippy::too_many_arguments)]".into());
        }
        let parameters = column(&inputs, |a| format!("{}: {}", a.name, a.ty)).join(", ");
        let returns = if returns == "()" {
            String::new()
        } else {
            format!(" -> {returns}")
        };
        head.extend(block(
            format!("pub fn {}({parameters}){returns}", self.name),
            lines,
        ));
        Ok(head)
    }

    fn argument(
        &self,
        name: String,
        info: &VarInfo,
        mode: Mode,
        mirrors: &mut Mirrors,
        boundary: &mut Boundary,
    ) -> Result<Argument, Problem> {
        let pointee = info.ty.map(|ty| boundary.paths.program.pointee(ty));
        let (ty, converted) = match (mirrors.of(info.ty)?, pointee, mode) {
            (Mirror::Datum, _, Mode::In) => (format!("&{DATUM}"), format!("{name}.clone()")),
            (Mirror::Datum, ..) | (_, None, _) => (DATUM.into(), name.clone()),
            (_, Some(ty), _) => {
                let way = if mode == Mode::In {
                    Way::Import
                } else {
                    Way::Export
                };
                let (module, owned) = (self.module, boundary.paths.name(ty));
                match (boundary.function(way, ty, mirrors)?, mode) {
                    (None, _) => (owned, name.clone()),
                    (Some(import), Mode::In) => {
                        (boundary.borrowed(ty), format!("{module}::{import}({name})"))
                    }
                    (Some(export), Mode::Out) => (owned, format!("{module}::{export}(&{name})")),
                }
            }
        };
        Ok(Argument {
            name,
            ty,
            converted,
        })
    }
}
