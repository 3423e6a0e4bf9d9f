"""Methods that fit records, and that take files all the way to the station table."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kappadb import params as parameters
from kappadb.api.joint import Joint
from kappadb.api.loading import Loading
from kappadb.api.reporting import Reporting
from kappadb.api.session import StrPath
from kappadb.api.tables import Tables
from kappadb.db import cases
from kappadb.errors import KappadbError

if TYPE_CHECKING:
    from pandas import DataFrame


class Running(Loading, Tables, Joint, Reporting):
    """Workers, and the whole job in one call."""

    def work(
        self,
        case: str = "default",
        *,
        jobs: int | None = None,
        follow: bool = False,
        mounts: Mapping[str, str] | None = None,
    ) -> int:
        """Fit what is pending in ``jobs`` processes, and return how many records they took.

        With ``follow``, keep waiting for more. ``mounts`` maps folders as they were loaded to where
        this host has them. The case "default" is added if there is none.
        """
        from kappadb.pipeline.work.supervisor import work

        with self._open(create=follow) as connection:
            if case == cases.DEFAULT_CASE and not cases.find(connection, case):
                cases.add(connection, case, parameters.build(), None)
            chosen = cases.get(connection, case)
            return work(self._target, connection, chosen, jobs, follow, mounts, self._progress)

    def run(
        self,
        *paths: StrPath,
        case: str = "default",
        subset: str = "best",
        preset: str | None = None,
        params: StrPath | None = None,
        jobs: int | None = None,
        units: str | None = None,
        columns: Mapping[str, str] | None = None,
        column_units: Mapping[str, str] | None = None,
        date_order: str | None = None,
        time_zone: str | None = None,
        joint: bool = True,
        out: StrPath | None = None,
        **settings: Any,
    ) -> "DataFrame":
        """Load, add the case if it is new, work, summarise, and return the station table.

        With ``joint``, kappa0, kappa0l and kappa0u stand beside k_cor: the joint estimate from all
        horizontals, NaN where the data allow none. With ``out``, the report is written there. The
        load's account is the text in the table's ``attrs["account"]``; files that could not be read
        are in ``attrs["failed"]``, and give a warning.
        """
        from kappadb.db import subsets
        from kappadb.pipeline.load.files import check_paths

        chosen = parameters.build(preset, params, settings)
        cases.check_name("case", case)
        check_paths(paths)
        if out is not None:
            from kappadb.report import folder

            folder.check(Path(out), ["index.html"])
        with self._open(create=True) as connection:
            subsets.resolve(connection, subset)
            is_new = not cases.find(connection, case)
            if not is_new and (preset or params or settings):
                cases.add(connection, case, chosen, preset)
        account = self.load(
            *paths,
            units=units,
            columns=columns,
            column_units=column_units,
            date_order=date_order,
            time_zone=time_zone,
        )
        if not account.read and not account.unchanged and paths:
            raise KappadbError(f"nothing could be loaded\n{account}")
        self._tell(str(account))
        for path, cause in account.failed.items():
            warnings.warn(f"cannot read {path}: {cause}", stacklevel=2)
        if is_new:
            with self._open() as connection:
                cases.add(connection, case, chosen, preset)
        self.work(case, jobs=jobs)
        self._tell(self._outcome(case))
        table = self._summarise(case, subset, joint)
        table.attrs |= {"account": str(account), "failed": account.failed}
        if out is not None:
            self._tell(f"The report is {self.report(out, case, subset, jobs=jobs)}")
        return table

    def _outcome(self, case: str) -> str:
        """How many of a case's records are fitted and rejected, in a line."""
        query = (
            "SELECT (SELECT count(*) FROM srckappa WHERE caseid = case_id(%(case)s)), ARRAY("
            "SELECT count(*) || ' ' || reason FROM reject WHERE caseid = case_id(%(case)s) "
            "GROUP BY reason ORDER BY count(*) DESC, reason)"
        )
        with self._open() as connection:
            fitted, reasons = connection.execute(query, {"case": case}).fetchall()[0]
        return f"Case {case} has {fitted:,} fits" + f"; rejected: {', '.join(reasons)}" * bool(
            reasons
        )

    def _summarise(self, case: str, subset: str, joint: bool) -> "DataFrame":
        from kappadb.db.analyses import NothingToAnalyse
        from kappadb.pipeline.summarise import k_summary

        for line in filter(None, (self._selection(case, subset), self._verticals(case, subset))):
            self._tell(line)
        with self._open() as connection:
            has_kappa = cases.get(connection, case).params.model == "brune"
        if not has_kappa:
            table = self._table("SELECT * FROM bysta_source(%s, %s)", case, subset)
            return table.dropna(axis=1, how="all") if len(table) else table
        with self._open() as connection, suppress(NothingToAnalyse):
            k_summary(connection, case, subset)
        table = self.bysta(case, subset)
        return self._with_joint(table, case) if joint else table

    def _with_joint(self, stations: "DataFrame", case: str) -> "DataFrame":
        """Of a station with sensors at several depths, the shallowest is shown."""
        from kappadb.db.analyses import NothingToAnalyse

        names = ["kappa0", "kappa0l", "kappa0u"]
        try:
            sites = self.joint(case)
        except NothingToAnalyse as reason:
            self._tell(f"No joint estimate: {reason}")
            table = stations.reindex(columns=[*stations.columns, *names])
        else:
            self._tell(
                "k_cor is the published estimate: it holds the mean path, and runs low for small "
                "events. kappa0 is the joint one, at zero distance, with 95% bounds."
            )
            for note in sites.attrs["notes"]:
                self._tell(f"Joint estimate: {note}")
            top = sites.sort_values(["sta", "edepth"]).drop_duplicates("sta")
            top = top[["sta", *names, "note"]].rename(columns={"note": "joint_note"})
            table = stations.astype({"sta": str}).merge(top, on="sta", how="outer")
            notes = zip(table["note"], table.pop("joint_note"), strict=True)
            table["note"] = [
                "; ".join(
                    f"{label}{n}" for label, n in (("", a), ("kappa0: ", b)) if isinstance(n, str)
                )
                or None
                for a, b in notes
            ]
            for name, absent in (("n_used", 0), ("n_all", 0), ("undetermined", True)):
                table[name] = table[name].where(table[name].notna(), absent).astype(type(absent))
        order = list(stations.columns)
        place = order.index("kcor_se") + 1
        return table[order[:place] + names + order[place:]]
