package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;

@OnAgave(Shape.THREE_OF_FOUR_ALPENGLOW)
class AgaveDeadAlpenglowTest extends WithADeadValidator {}
