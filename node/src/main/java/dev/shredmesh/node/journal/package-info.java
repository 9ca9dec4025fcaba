/** The journal. */
@NullMarked
package dev.shredmesh.node.journal;

import org.jspecify.annotations.NullMarked;
