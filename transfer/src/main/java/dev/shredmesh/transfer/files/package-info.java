/** The file engines of one node, put together. */
@NullMarked
package dev.shredmesh.transfer.files;

import org.jspecify.annotations.NullMarked;
