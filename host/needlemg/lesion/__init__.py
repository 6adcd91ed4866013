"""From the examiner's table to where a lesion could lie. It knows anatomy, and no signal."""
