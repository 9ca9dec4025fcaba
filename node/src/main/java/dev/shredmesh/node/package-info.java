/**
 * One node: the hot path, and the list of features around it. Imports point down only:
 * {@code cli}, {@code embed} > this package > {@code feature} > {@code host} > {@code hotpath} > {@code platform}.
 */
@NullMarked
package dev.shredmesh.node;

import org.jspecify.annotations.NullMarked;
