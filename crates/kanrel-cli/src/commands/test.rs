//! `kanrel test`.

use clap::Args;
use kanrel_scheme::Tally;

use crate::program::Program;
use crate::report::Status;

#[derive(Args)]
pub struct Test {
    #[command(flatten)]
    program: Program,
}

impl Test {
    pub fn execute(self) -> Status {
        self.program.execute(|session| {
            session.adopt_test_macros();
            let loaded = self.program.load(session);
            let Tally { passed, failed, .. } = session.tally();
            let printed = match loaded.is_ok() || passed + failed > 0 {
                true => session
                    .end_line()
                    .and_then(|()| session.print(&format!("{passed} passed, {failed} failed\n"))),
                false => Ok(()),
            };
            loaded.and(printed)
        })
    }
}
