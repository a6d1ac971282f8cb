//! Prints the statements of a clocked block.
//!
//! A register's next value is one formula. A choice (`?:`) in that formula becomes an `if` where it
//! is a reset, or where a branch keeps the register as it is. Neighbouring registers with the same
//! condition share the `if`.

use super::formula::{Formula, LINE_WIDTH};
use super::text::{assignment, comment};

/// A register and its next value.
#[derive(Clone, Copy)]
pub(super) struct Update<'a> {
    pub name: &'a str,
    /// The comment above the statement, or an empty string.
    pub about: &'a str,
    pub next: &'a Formula,
}

impl<'a> Update<'a> {
    fn changes_nothing(&self) -> bool {
        matches!(self.next, Formula::Name(next) if next == self.name)
    }

    /// If the update is printed as an `if`: the condition, and the update in each branch.
    fn as_if(&self) -> Option<(&'a Formula, [Self; 2])> {
        let Formula::Choice(parts) = self.next else {
            return None;
        };
        let [test, then, otherwise] = &**parts;
        let branches = [then, otherwise].map(|next| Self { next, about: "", ..*self });
        let is_reset = matches!(then, Formula::Literal(_));
        let needs_if = |branch: &Self| branch.changes_nothing() || branch.as_if().is_some();
        (is_reset || branches.iter().any(needs_if)).then_some((test, branches))
    }

    fn test(&self) -> Option<&'a Formula> {
        self.as_if().map(|(test, _)| test)
    }
}

/// Whether two neighbouring updates share one `if`. A comment starts a new statement, so that it
/// stays above the register that it is about.
fn share_an_if(first: &Update, second: &Update) -> bool {
    first.test().is_some() && first.test() == second.test() && second.about.is_empty()
}

/// The `always` block around a `body` of statements, or nothing if the body is empty.
pub(super) fn clocked(body: &str) -> String {
    let one_line = format!("    always @(posedge clk) {}", body.trim_start());
    match body.lines().count() {
        0 => String::new(),
        1 if one_line.len() <= LINE_WIDTH => one_line,
        _ => format!("    always @(posedge clk) begin\n{body}    end\n"),
    }
}

pub(super) fn statements(updates: &[Update], indent: usize) -> String {
    let statement =
        |group: &[Update]| comment(group[0].about, indent) + &statement("", group, indent);
    updates.chunk_by(share_an_if).map(statement).collect()
}

/// Prints one assignment, or one `if` for the whole `group`. `lead` is empty, or `else `.
fn statement(lead: &str, group: &[Update], indent: usize) -> String {
    let Some(test) = group[0].test() else {
        return assignment(indent, &format!("{lead}{} <=", group[0].name), group[0].next);
    };
    let [then, otherwise] = [0, 1].map(|side| {
        let updates = group.iter().filter_map(Update::as_if).map(|(_, branches)| branches[side]);
        updates.filter(|update| !update.changes_nothing()).collect::<Vec<_>>()
    });
    let head = |test: &Formula| format!("{lead}if ({})", test.text(indent + lead.len() + 4));
    if then.is_empty() {
        return branch(&head(&Formula::Unary("~", test.clone().into())), &otherwise, indent);
    }
    let first = branch(&head(test), &then, indent);
    let second = match otherwise.chunk_by(share_an_if).count() {
        0 => String::new(),
        1 => statement("else ", &otherwise, indent),
        _ => branch("else", &otherwise, indent),
    };
    match first.strip_suffix("end\n").filter(|_| !second.is_empty()) {
        Some(body) => format!("{body}end {}", second.trim_start()),
        None => first + &second,
    }
}

/// Prints the `head` of a branch, and then the `updates`: beside the head, below it, or between
/// `begin` and `end`.
pub(super) fn branch(head: &str, updates: &[Update], indent: usize) -> String {
    let body = statements(updates, indent + 4);
    match updates {
        [only] if only.test().is_none() => {
            let beside = format!("{:indent$}{head} {}", "", body.trim_start());
            let fits = body.lines().count() == 1 && beside.len() <= LINE_WIDTH;
            if fits { beside } else { format!("{:indent$}{head}\n{body}", "") }
        }
        _ => format!("{:indent$}{head} begin\n{body}{:indent$}end\n", "", ""),
    }
}
