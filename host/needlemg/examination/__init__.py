"""What was examined and how it is graded: sites, muscles, the examiner's table, and the software's suggestions."""
