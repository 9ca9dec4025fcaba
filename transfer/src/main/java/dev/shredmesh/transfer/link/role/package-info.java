/** Whether this node can be reached from outside, which it learns by asking others to dial back. */
@NullMarked
package dev.shredmesh.transfer.link.role;

import org.jspecify.annotations.NullMarked;
