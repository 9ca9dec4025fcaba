/** One node with every feature on, for a long time, while what is around it fails. */
@NullMarked
package dev.shredmesh.bench.soak;

import org.jspecify.annotations.NullMarked;
