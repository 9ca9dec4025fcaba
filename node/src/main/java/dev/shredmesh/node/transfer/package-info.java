/** File transfers. */
@NullMarked
package dev.shredmesh.node.transfer;

import org.jspecify.annotations.NullMarked;
