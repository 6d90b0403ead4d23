//! Every line has two ends, so every label stands twice: on two tensors, or on one and the result.

use syn::{Error, Result};

use crate::parse::{Label, Statement};

pub fn labels(statement: &Statement) -> Result<()> {
    let count = |labels: &[&Label], label: &Label| {
        labels.iter().filter(|other| other.text == label.text).count()
    };
    let fail = |label: &Label, fault: &str| {
        Err(Error::new(label.span, format!("label `{}` {fault}", label.text)))
    };
    let output: Vec<&Label> = statement.output.labels.iter().collect();
    for (k, label) in output.iter().enumerate() {
        if count(&output[..k], label) > 0 {
            return fail(label, "stands twice in the result");
        }
    }
    for (number, term) in (1..).zip(&statement.terms) {
        let labels: Vec<&Label> = term
            .operands
            .iter()
            .flat_map(|item| &statement.operands[item.index].labels.labels)
            .collect();
        if let Some(label) = output.iter().find(|label| count(&labels, label) == 0) {
            let place = if statement.terms.len() == 1 {
                "on the right".to_owned()
            } else {
                format!("from term {number}")
            };
            return fail(label, &format!("of the result is missing {place}"));
        }
        for (k, label) in labels.iter().enumerate() {
            match (count(&output, label), count(&labels[..k], label), count(&labels, label)) {
                (0, 2, _) => return fail(label, "is used three times, but a line has two ends"),
                (1, 1, _) => {
                    return fail(label, "is contracted here, so it cannot be in the result too");
                }
                (0, _, 1) => {
                    return fail(label, "has one end: put it on another leg, or in the result");
                }
                _ => {}
            }
        }
    }
    Ok(())
}
