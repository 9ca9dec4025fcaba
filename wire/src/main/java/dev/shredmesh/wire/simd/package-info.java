/** Access to the JDK's Vector API, which is still incubating. */
@NullMarked
package dev.shredmesh.wire.simd;

import org.jspecify.annotations.NullMarked;
