//! A row for each sweep or step, and a progress bar between them.

use std::ops::ControlFlow;
use std::time::Instant;

use indicatif::ProgressBar;
use tensorkit::mps::Progress;

use crate::flags::{Outcome, Output};

pub struct Table<'a> {
    output: Output<'a>,
    /// It waits for the first row, so that a run that is refused prints nothing.
    heading: Option<String>,
    bar: ProgressBar,
    since: Instant,
    outcome: Outcome<()>,
}

impl<'a> Table<'a> {
    pub fn new(output: Output<'a>, heading: &str) -> Self {
        let (heading, bar) = (Some(format!("{heading}  seconds")), ProgressBar::no_length());
        Self { output, heading, bar, since: Instant::now(), outcome: Ok(()) }
    }

    /// A callback for a run. It stops that if the row cannot be made or printed.
    pub fn show<Report, State>(
        &mut self,
        progress: Progress<'_, Report, State>,
        row: impl FnOnce(&Report, &State) -> Outcome<String>,
    ) -> ControlFlow<()> {
        match progress {
            Progress::Update { done, total, .. } => {
                self.bar.set_length(total as u64);
                self.bar.set_position(done as u64);
            }
            Progress::Report { report, state, .. } => {
                std::mem::replace(&mut self.bar, ProgressBar::no_length()).finish_and_clear();
                self.outcome = row(report, state).and_then(|row| self.print(&row));
            }
            _ => {}
        }
        if self.outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn print(&mut self, row: &str) -> Outcome<()> {
        if let Some(heading) = self.heading.take() {
            writeln!(self.output, "{heading}")?;
        }
        let seconds = std::mem::replace(&mut self.since, Instant::now()).elapsed().as_secs_f64();
        writeln!(self.output, "{row} {seconds:>8.3}")?;
        Ok(self.output.flush()?)
    }

    /// The error that has stopped the run, if there is one.
    pub fn finish(self) -> Outcome<()> {
        self.bar.finish_and_clear();
        self.outcome
    }
}
