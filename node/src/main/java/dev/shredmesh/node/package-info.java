/** One node, put together from its services. */
@NullMarked
package dev.shredmesh.node;

import org.jspecify.annotations.NullMarked;
