/** The peers that the operator has added, and the versioned JSON files that hold such lists. */
@NullMarked
package dev.shredmesh.transfer.link.peer;

import org.jspecify.annotations.NullMarked;
