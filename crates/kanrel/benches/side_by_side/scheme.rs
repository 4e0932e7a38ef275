//! faster-miniKanren on Chez Scheme, as a peer.

use std::path::PathBuf;
use std::process::Command;
use std::rc::Rc;

use super::{Flag, Result, Settings, Side, finish, scratch_file};

pub const SCHEME: Flag = Flag {
    name: "scheme",
    help: "the command that runs Chez Scheme",
};

pub const FASTER_MINIKANREN: Flag = Flag {
    name: "faster-minikanren",
    help: "the directory of a faster-miniKanren checkout",
};

pub struct Scheme {
    command: Option<Rc<dyn Fn() -> Command>>,
    /// The checkout of faster-miniKanren, which is of use without a command too.
    pub checkout: Option<PathBuf>,
}

pub struct SchemeProgram {
    pub definitions: String,
    /// An expression that lists the answers.
    pub query: String,
    /// A procedure that prints one answer on one line, such as `write`.
    pub show: &'static str,
}

impl Scheme {
    pub fn new(settings: &Settings) -> Result<Self> {
        let command = settings
            .command(SCHEME)
            .map(|command| Rc::new(command) as _);
        let checkout = settings.path(FASTER_MINIKANREN)?;
        if command.is_some() && checkout.is_none() {
            return Err("--scheme needs --faster-minikanren too".into());
        }
        Ok(Self { command, checkout })
    }

    /// Compiles a program as one unit with faster-miniKanren at `optimize-level` 3, and runs it in
    /// another process, so that the compiler's memory does not count.
    pub fn side(&self, program: impl Fn() -> Result<SchemeProgram> + 'static) -> Side {
        let (Some(command), Some(checkout)) = (self.command.clone(), self.checkout.clone()) else {
            return Side::absent();
        };
        Side::peer(move |runs| {
            let SchemeProgram {
                definitions,
                query,
                show,
            } = program()?;
            let [support, library] = ["mk-vicare.scm", "mk.scm"].map(|file| checkout.join(file));
            let measure = include_str!("measure.scm");
            let source = scratch_file(
                "peer.scm",
                &format!(
                    "(let ()\n(import (except (scheme) subst))\n\
                     (include {support:?})\n(include {library:?})\n\
                     ({measure}\n{runs} {show}\n(let ()\n{definitions}\n(lambda () {query}))))\n"
                ),
            )?;
            let object = source.with_extension("so");
            let compile = format!("(optimize-level 3) (compile-file {source:?} {object:?})");
            finish(
                command()
                    .arg("--script")
                    .arg(scratch_file("compile.scm", &compile)?),
            )?;
            let mut run = command();
            run.arg("--script")
                .arg(scratch_file("run.scm", &format!("(load {object:?})"))?);
            Ok(run)
        })
    }
}
