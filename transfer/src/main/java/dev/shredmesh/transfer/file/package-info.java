/** The file engines of one node, put together. */
@NullMarked
package dev.shredmesh.transfer.file;

import org.jspecify.annotations.NullMarked;
