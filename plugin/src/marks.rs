//! The marks, saved with the project.

use biphase_control::{Control, MarkEdit, Marks};
use nice_plug::params::persist::PersistentField;

/// They live with the control, which the panel edits them through.
pub struct SavedMarks(pub Control);

impl PersistentField<'_, Marks> for SavedMarks {
    fn set(&self, marks: Marks) {
        self.0.edit_marks(MarkEdit::Replace(marks));
    }

    fn map<F: Fn(&Marks) -> R, R>(&self, look: F) -> R {
        look(&self.0.marks())
    }
}
