/** A validator's snapshot archives: which of those on offer to fetch, and whether one has been cut off. */
@NullMarked
package dev.shredmesh.transfer.file.snapshot;

import org.jspecify.annotations.NullMarked;
