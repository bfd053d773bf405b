"""Moves through the graph: between the overview and a component, between levels, and within a scene."""

from functools import reduce

from PySide6.QtCore import QPointF, QRectF, QSizeF

from netlander.gui.graph.camera import READABLE, Camera
from netlander.gui.graph.cards import card_scene
from netlander.gui.graph.detail import point_scene, request_scene
from netlander.gui.graph.scene import TIME_ZERO, Lettering, Level, Scene
from netlander.gui.graph.subject import Overview, Subject
from netlander.workbench.queries.components import Ranking

# Zooming past the first gives the next level. The last level can be enlarged up to the second.
_NEXT_LEVEL, _LARGEST = 1.6, 3.0


class Navigator:
    """Keeps a `scene` of the subject, and a `camera` on it. Call `bring_up_to_date` before anything else."""

    def __init__(self, subject: Subject, letters: Lettering) -> None:
        self.subject, self.letters = subject, letters
        self.scene, self.camera = Scene(), Camera()
        self._level, self._is_whole = Level.POINTS, False  # How a component is shown.
        self._content: object = None
        self._built: object = None
        self._is_stale = self._must_aim = True
        self._overview_top = 0.0
        # The conflict and the room that the level was last chosen for, unless the operator has chosen it.
        self._cycle: frozenset[int] = frozenset()
        self._fitted_room: QSizeF | None = None
        self._is_chosen = False

    def note_change(self) -> None:
        self._is_stale = True
        self.subject.note_change()

    def reset(self) -> None:
        """For another plan."""
        self.subject.reset()
        self.scene, self._built, self._overview_top = Scene(), None, 0.0
        self.camera.pin(QPointF(), QPointF(), 1)
        self._is_stale = self._must_aim = True

    def bring_up_to_date(self, room: QSizeF) -> None:
        if room != self.camera.room:
            self.camera.room, self._must_aim = room, True
        if self._is_stale:
            self._is_stale = False
            if self.subject.follow_selection():
                self._level, self._is_whole, self._must_aim = Level.POINTS, False, True
                self._is_chosen, self._fitted_room = False, None
            self.subject.refresh()
        self._build()
        if not self.subject.session.dragging.is_active:
            self._fit_cycle()
        if self._must_aim:
            self._aim()

    # What the operator can do.

    def open(self, task: int) -> None:
        """A component, at the most detailed level at which it fits."""
        self._show(task, Level.POINTS)
        if self.camera.fitting_scale < READABLE:
            self._show(task, Level.REQUESTS)
        self._aim()

    def refocus(self, task: int) -> None:
        """Another request that is in sight. It stays where it is."""
        at = self.camera.to_pixel(self.scene.nodes[task].box.center())
        self._show(task, self._level, self._is_whole)
        self.camera.pin(self.scene.nodes[task].box.center(), at, self.camera.scale)

    def show_overview(self) -> None:
        self._show(None, self._level)
        self._aim()

    def show_level(self, level: Level) -> None:
        self._show(self.subject.focus, level)
        self._aim()

    def rank(self, ranking: Ranking) -> None:
        self.subject.ranking = ranking
        self._show(None, self._level)
        self.fit()

    def unfold(self, is_on: bool) -> None:
        """Give the trivial components cards, and go to the first of them; or fold them away."""
        self.subject.unfold(is_on)
        self._show(None, self._level)
        trivial = (node for key, node in self.scene.nodes.items() if self.subject.components[key].is_trivial)
        first = next(trivial, None)
        self._overview_top = first.box.top() - 6 if first else 0
        self._aim()

    def fit(self) -> None:
        """The top of the overview, or all of a component, however small that makes it."""
        if (focus := self.subject.focus) is None:
            self._overview_top = 0
            self._aim()
            return
        self._show(focus, self._level, is_whole=True)
        if self.camera.fitting_scale < READABLE:
            self._show(focus, Level.REQUESTS, is_whole=True)
        self._aim()

    def pan(self, distance: QPointF) -> None:
        self.camera.pan(distance)
        self._note_place()

    def zoom(self, factor: float, at: QPointF) -> None:
        """Past the limits of a level, what is under the pointer is shown in more detail, or in less."""
        camera, level = self.camera, self.scene.level
        least = min(READABLE, camera.fitting_scale) if level is Level.REQUESTS else READABLE
        most, scale = _LARGEST if level is Level.POINTS else _NEXT_LEVEL, camera.scale * factor
        key = self.scene.key_near(camera.to_scene(at))
        if key is not None and scale > most and level is not Level.POINTS:
            self._descend(self.scene.nodes[key].lead, at)
        elif key is not None and factor < 1 and camera.scale <= least and level is not Level.CARDS:
            self._ascend(key, at)
        else:
            camera.pin(camera.to_scene(at), at, min(max(scale, least), most))
            self._note_place()

    # Changing scene.

    def _descend(self, task: int, at: QPointF) -> None:
        if self.scene.level is Level.CARDS:
            self._show(task, Level.REQUESTS)
            self._aim()
        else:
            self._show(self.subject.focus, Level.POINTS)
            self._pin(task, at)

    def _ascend(self, task: int, at: QPointF) -> None:
        if self.scene.level is Level.REQUESTS:
            self.show_overview()
        else:
            self._show(self.subject.focus, Level.REQUESTS)
            self._pin(task, at)

    def _pin(self, task: int, at: QPointF) -> None:
        if self.camera.fitting_scale >= READABLE or task not in self.scene.nodes:
            self._aim()
        else:
            self.camera.pin(self.scene.nodes[task].box.center(), at, 1)

    def _show(self, task: int | None, level: Level, is_whole: bool = False) -> None:
        if task is None or task != self.subject.focus:
            self.subject.open(task)
        self.subject.accept_selection()
        self._level, self._is_whole = level, is_whole
        self.subject.refresh()
        self._cycle, self._is_chosen = frozenset(self.subject.cycle.tasks), True
        self._build()
        self._is_stale = self._must_aim = False

    def _build(self) -> None:
        """Lay the scene out again if need be. The request in focus stays on the same pixel."""
        subject, content, camera, old = self.subject, self.subject.content, self.camera, self.scene
        choices = self._level, self._is_whole, camera.room
        if content is self._content and choices == self._built:
            return
        if isinstance(content, Overview):
            scene = card_scene(subject, content, self.letters, camera.room)
        elif self._level is Level.REQUESTS:
            scene = request_scene(subject, content, self.letters, camera.room, self._is_whole)
        else:
            scene = point_scene(subject, content, self.letters)
        self.scene, self._content, self._built, camera.bounds = scene, content, choices, scene.bounds
        if scene.level is not old.level:
            self._must_aim = True
        elif (focus := subject.focus) is None:
            self._must_aim |= not camera.seen.intersects(scene.bounds)
        elif focus in old.nodes:
            at = camera.to_pixel(old.nodes[focus].box.center())
            camera.pin(scene.nodes[focus].box.center(), at, camera.scale)
        else:
            self._must_aim = True

    def _fit_cycle(self) -> None:
        """A conflict whose time points do not fit is shown as requests, which wrap."""
        if (cycle := frozenset(self.subject.cycle.tasks)) != self._cycle:
            self._cycle, self._is_chosen, self._fitted_room = cycle, False, None
        if (
            self._is_chosen
            or not cycle
            or self.subject.focus is None
            or self._fitted_room == self.camera.room
        ):
            return
        self._fitted_room, self._level, self._must_aim = self.camera.room, Level.POINTS, True
        self._build()
        if len(cycle) > 1 and self._cycle_scale() < READABLE:
            self._level = Level.REQUESTS
            self._build()

    def _cycle_parts(self) -> list[QRectF]:
        nodes, subject = self.scene.nodes, self.subject
        arcs = [arc for arc in self.scene.arcs if arc.reasons & subject.marks.failing]
        boxes = [nodes[task].box for task in subject.cycle.tasks if task in nodes]
        boxes += [nodes[TIME_ZERO].box for arc in arcs if arc.wire.source.box == TIME_ZERO]
        return boxes + [arc.extent for arc in arcs]

    def _cycle_scale(self) -> float:
        """At which all of the conflict's cycle is in sight."""
        box, room = reduce(QRectF.united, self._cycle_parts(), QRectF()), self.camera.room
        return min(1, room.width() / (box.width() + 14), room.height() / (box.height() + 6))

    def _aim(self) -> None:
        """At the request in focus, with as much of its conflict, its chain and its component as fits."""
        camera, nodes, subject, self._must_aim = self.camera, self.scene.nodes, self.subject, False
        if (focus := subject.focus) is None:
            top = min(self._overview_top, self.scene.bounds.height() - camera.room.height())
            camera.pin(QPointF(0, max(top, 0)), QPointF(), 1)
            return
        scale = camera.fitting_scale
        if scale < READABLE and not (self._is_whole and self._level is Level.REQUESTS):
            across = camera.room.width() / self.scene.bounds.width()
            scale = min(max(across, READABLE), 1) if self._level is Level.REQUESTS else 0.9
        if READABLE <= (whole_cycle := self._cycle_scale()) < scale:
            scale = whole_cycle
        boxes = self._cycle_parts()
        own = [arc for arc in self.scene.arcs if focus in (arc.wire.source.box, arc.wire.target.box)]
        failing = [arc for arc in self.scene.arcs if arc.reasons & subject.marks.failing]
        boxes += [arc.route.label for arc in (*failing, *own) if arc.route.label]
        boxes += [nodes[end.box].box for arc in own for end in arc.wire[:2]]
        camera.frame(nodes[focus].box, scale, (box.adjusted(-6, -2, 6, 2) for box in boxes))

    def _note_place(self) -> None:
        if self.scene.level is Level.CARDS:
            self._overview_top = self.camera.seen.top()
