/** Repair. */
@NullMarked
package dev.shredmesh.node.repair;

import org.jspecify.annotations.NullMarked;
