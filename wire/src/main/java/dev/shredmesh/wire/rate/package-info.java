/** Rate limits that every module shares. */
@NullMarked
package dev.shredmesh.wire.rate;

import org.jspecify.annotations.NullMarked;
