import allocation.models.fields
import allocation.models.rounds
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Committee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(help_text="The id in the user's files.", max_length=200)),
                (
                    "folded",
                    models.TextField(help_text="The code without letter case, which the databases fold differently."),
                ),
                ("name", models.CharField(blank=True, max_length=500)),
                ("min_size", models.PositiveIntegerField(blank=True, null=True)),
                ("max_size", models.PositiveIntegerField(blank=True, null=True)),
                ("position", models.PositiveIntegerField(help_text="The order of arrival when all are opened.")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("planned", "Planned"),
                            ("waiting", "Waiting"),
                            ("formed", "Formed"),
                            ("not_formed", "Not formed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="planned",
                        max_length=20,
                    ),
                ),
                ("opens_at", models.DateTimeField(blank=True, db_index=True, null=True)),
                ("published", models.BooleanField(default=False)),
                ("reason", models.TextField(blank=True, help_text="Why it did not form. Names no person.")),
                (
                    "flag",
                    models.TextField(
                        blank=True, help_text="The rules that a formed committee now breaks. Names no person."
                    ),
                ),
                ("size", models.PositiveIntegerField(default=0)),
                ("applicants", models.PositiveIntegerField(default=0, help_text="Candidates who may join.")),
                ("supply", models.JSONField(default=dict, help_text="Those candidates by attribute, then by value.")),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                (
                    "problem",
                    models.CharField(choices=[("diverse", "diverse"), ("proportional", "proportional")], max_length=20),
                ),
                (
                    "vocabulary",
                    models.CharField(
                        choices=[("courses", "Students and courses"), ("committees", "Candidates and committees")],
                        default="courses",
                        max_length=20,
                    ),
                ),
                (
                    "algorithm",
                    models.CharField(
                        choices=[("greedy", "greedy"), ("low-degree", "low-degree"), ("augmenting", "augmenting")],
                        default="augmenting",
                        max_length=20,
                    ),
                ),
                ("seed", models.PositiveBigIntegerField(default=allocation.models.rounds.draw_seed)),
                ("slack", models.PositiveSmallIntegerField(default=0)),
                ("waive_absent_groups", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("attributes", models.JSONField(default=list, help_text="The roster's attributes, in column order.")),
                (
                    "candidate_count",
                    models.PositiveIntegerField(default=0, help_text="Candidates who have not withdrawn."),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("closing", "Closing"),
                            ("closed", "Closed"),
                            ("published", "Published"),
                        ],
                        default="open",
                        max_length=20,
                    ),
                ),
                (
                    "filled",
                    models.BooleanField(
                        default=False, help_text="Whether the formed committees' seats have been given out."
                    ),
                ),
                (
                    "runs_started",
                    models.PositiveIntegerField(
                        default=0, help_text="So that a deleted run's number is not used again."
                    ),
                ),
                (
                    "inputs_revision",
                    models.PositiveIntegerField(default=0, help_text="Goes up when any input changes."),
                ),
                (
                    "revision",
                    models.PositiveIntegerField(default=0, help_text="Goes up when inputs or the allocation change."),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="rounds", to="accounts.organisation"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("preview", "Reading the files"),
                            ("import", "Importing"),
                            ("run", "Allocating"),
                            ("repair", "Looking for a repair"),
                            ("arrival", "Opening"),
                            ("fill", "Filling seats"),
                            ("close", "Closing the round"),
                        ],
                        max_length=20,
                    ),
                ),
                ("sequence", models.PositiveIntegerField(blank=True, null=True)),
                ("payload", models.JSONField(blank=True, default=dict)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("succeeded", "Succeeded"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=20,
                    ),
                ),
                ("progress", models.FloatField(default=0, help_text="From 0 to 1.")),
                ("note", models.CharField(blank=True, help_text="What the worker is doing now.", max_length=200)),
                (
                    "stop_requested",
                    models.BooleanField(default=False, help_text="Finish early, and keep the answer so far."),
                ),
                ("result", models.JSONField(blank=True, default=dict)),
                ("error", models.TextField(blank=True, help_text="Why it failed. Names no person.")),
                ("attempt", models.PositiveIntegerField(default=0, help_text="Only the latest attempt may save.")),
                ("losses", models.PositiveSmallIntegerField(default=0, help_text="Attempts whose worker went silent.")),
                ("lease_until", models.DateTimeField(blank=True, null=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "actor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "committee",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="jobs",
                        to="allocation.committee",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="jobs", to="allocation.round"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("options", models.JSONField(blank=True, default=dict)),
                ("preview", models.JSONField(blank=True, null=True)),
                (
                    "inputs",
                    models.BinaryField(
                        blank=True, help_text="A snapshot of exactly what the preview shows.", null=True
                    ),
                ),
                (
                    "inputs_revision",
                    models.PositiveIntegerField(blank=True, help_text="The round's, at the preview.", null=True),
                ),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="allocation.job",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="imports", to="allocation.round"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Group",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("attribute", models.CharField(max_length=200)),
                ("value", models.CharField(max_length=200)),
                ("size", models.PositiveIntegerField(default=0, help_text="Members who have not withdrawn.")),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="groups", to="allocation.round"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(auto_now_add=True)),
                (
                    "actor",
                    models.CharField(
                        blank=True, help_text="A user's name as it was; blank for a schedule.", max_length=150
                    ),
                ),
                ("action", models.CharField(max_length=40)),
                ("summary", models.TextField()),
                ("candidate", models.CharField(blank=True, max_length=200)),
                ("committee", models.CharField(blank=True, max_length=200)),
                ("reason", models.CharField(blank=True, max_length=500)),
                ("before", models.JSONField(blank=True, null=True)),
                ("after", models.JSONField(blank=True, null=True)),
                ("inputs_revision", models.PositiveIntegerField(help_text="The round's, once this had happened.")),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="events", to="allocation.round"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="committee",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="committees", to="allocation.round"
            ),
        ),
        migrations.CreateModel(
            name="Candidate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(help_text="The id in the user's files.", max_length=200)),
                (
                    "folded",
                    models.TextField(help_text="The code without letter case, which the databases fold differently."),
                ),
                ("name", models.CharField(blank=True, max_length=500)),
                ("email", models.CharField(blank=True, max_length=500)),
                ("places", models.PositiveIntegerField(default=1)),
                (
                    "open_to_all",
                    models.BooleanField(default=False, help_text="May join every committee, and has no choices."),
                ),
                ("withdrawn", models.BooleanField(default=False)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("placed", "Placed"),
                            ("unplaced", "Chose, but not placed"),
                            ("no-choices", "Made no choice"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_default="unplaced",
                        max_length=20,
                    ),
                ),
                ("groups", models.ManyToManyField(related_name="candidates", to="allocation.group")),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="candidates", to="allocation.round"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("solve", "Run"), ("trial", "Suggestion"), ("review", "Current allocation")],
                        default="solve",
                        max_length=20,
                    ),
                ),
                (
                    "number",
                    models.PositiveIntegerField(
                        blank=True, help_text="From 1 in each round. A review has none.", null=True
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "inputs_revision",
                    models.PositiveIntegerField(blank=True, help_text="None for inputs that were made up.", null=True),
                ),
                ("revision", models.PositiveIntegerField(help_text="The round's revision when the run was made.")),
                (
                    "locked",
                    models.JSONField(
                        blank=True, default=dict, help_text="The members of the committees that it must keep."
                    ),
                ),
                (
                    "suggestion",
                    models.JSONField(blank=True, help_text="What a trial changes about its base.", null=True),
                ),
                (
                    "problem",
                    models.CharField(choices=[("diverse", "diverse"), ("proportional", "proportional")], max_length=20),
                ),
                (
                    "algorithm",
                    models.CharField(
                        choices=[
                            ("greedy", "greedy"),
                            ("low-degree", "low-degree"),
                            ("augmenting", "augmenting"),
                            ("best", "best"),
                        ],
                        max_length=20,
                    ),
                ),
                ("seed", models.PositiveBigIntegerField()),
                ("time_limit", models.FloatField()),
                ("slack", models.PositiveSmallIntegerField(default=0)),
                ("waive_absent_groups", models.BooleanField(default=False)),
                ("pins_honoured", models.PositiveIntegerField(blank=True, null=True)),
                ("formed", models.PositiveIntegerField(blank=True, null=True)),
                ("placed", models.PositiveIntegerField(blank=True, null=True)),
                ("rank_sum", models.PositiveBigIntegerField(blank=True, null=True)),
                ("bound", models.PositiveIntegerField(blank=True, null=True)),
                ("optimal", models.BooleanField(blank=True, null=True)),
                ("seconds", models.FloatField(blank=True, null=True)),
                (
                    "reasons",
                    models.JSONField(blank=True, default=dict, help_text="Why each unformed committee did not form."),
                ),
                ("suggestions", models.JSONField(blank=True, default=list)),
                ("report", models.JSONField(blank=True, null=True)),
                (
                    "erased",
                    models.PositiveIntegerField(
                        default=0, help_text="People whom the report counts, but who have no row."
                    ),
                ),
                (
                    "base",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="trials",
                        to="allocation.run",
                    ),
                ),
                (
                    "job",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="run", to="allocation.job"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="runs", to="allocation.round"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "base_manager_name": "objects",
            },
        ),
        migrations.AddField(
            model_name="round",
            name="adopted_run",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="allocation.run",
            ),
        ),
        migrations.CreateModel(
            name="RunPlacement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("candidate", models.CharField(max_length=200)),
                ("name", models.CharField(blank=True, max_length=500)),
                ("groups", models.TextField(blank=True, help_text="Each `attribute=value`, packed.")),
                (
                    "choices",
                    models.TextField(
                        blank=True, help_text="The committees chosen, best first and packed, or `*` for all."
                    ),
                ),
                ("pins", models.TextField(blank=True, help_text="The committees that they are pinned to, packed.")),
                ("bars", models.TextField(blank=True, help_text="The committees that they are barred from, packed.")),
                ("committee", models.CharField(blank=True, max_length=200)),
                ("rank", models.PositiveIntegerField(blank=True, null=True)),
                ("reason", models.TextField(blank=True)),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="placements",
                        to="allocation.run",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("inputs_revision", models.PositiveIntegerField(blank=True, null=True)),
                ("data", models.BinaryField()),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="snapshots", to="allocation.round"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="run",
            name="snapshot",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="runs",
                to="allocation.snapshot",
            ),
        ),
        migrations.CreateModel(
            name="Transfer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("candidate", models.CharField(db_index=True, max_length=200)),
                ("source", models.CharField(blank=True, max_length=200)),
                ("target", models.CharField(blank=True, max_length=200)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="transfers", to="allocation.event"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("table", models.CharField(max_length=20)),
                ("name", models.CharField(max_length=255)),
                ("data", models.BinaryField()),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="uploads", to="allocation.import"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Worker",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("queue", models.CharField(choices=[("quick", "Quick"), ("long", "Long")], max_length=20)),
                ("seen_at", models.DateTimeField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("name", "queue"), name="one_heartbeat")],
            },
        ),
        migrations.CreateModel(
            name="Choice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rank", models.PositiveIntegerField()),
                (
                    "candidate",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="choices",
                        to="allocation.candidate",
                    ),
                ),
                (
                    "committee",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="choices", to="allocation.committee"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("candidate", "committee"), name="one_choice_per_pair"),
                    models.CheckConstraint(condition=models.Q(("rank__gte", 1)), name="ranks_start_at_one"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Pin",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rule", models.CharField(choices=[("pin", "Pin"), ("bar", "Bar")], max_length=3)),
                ("reason", models.CharField(blank=True, max_length=500)),
                (
                    "candidate",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pins",
                        to="allocation.candidate",
                    ),
                ),
                (
                    "committee",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="pins", to="allocation.committee"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(fields=("candidate", "committee"), name="one_rule_per_pair"),
                    models.CheckConstraint(condition=models.Q(("rule__in", ["pin", "bar"])), name="pin_or_bar"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Placement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "candidate",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="placements",
                        to="allocation.candidate",
                    ),
                ),
                (
                    "committee",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="placements",
                        to="allocation.committee",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("candidate", "committee"), name="one_seat_per_pair")],
            },
        ),
        migrations.CreateModel(
            name="Quota",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("attribute", models.CharField(max_length=200)),
                ("value", models.CharField(blank=True, max_length=200)),
                ("min", models.PositiveIntegerField(blank=True, null=True)),
                ("max", models.PositiveIntegerField(blank=True, null=True)),
                ("min_share", allocation.models.fields.ShareField(blank=True, null=True)),
                ("max_share", allocation.models.fields.ShareField(blank=True, null=True)),
                (
                    "committee",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="quotas",
                        to="allocation.committee",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="quotas", to="allocation.round"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(fields=("committee", "attribute", "value"), name="one_quota_per_group"),
                    models.UniqueConstraint(
                        condition=models.Q(("committee", None)),
                        fields=("round", "attribute", "value"),
                        name="one_general_quota_per_group",
                    ),
                    models.CheckConstraint(condition=models.Q(("min__lte", models.F("max"))), name="counts_in_order"),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(fields=("round", "sequence"), name="one_job_per_turn"),
        ),
        migrations.AddConstraint(
            model_name="group",
            constraint=models.UniqueConstraint(fields=("round", "attribute", "value"), name="one_group"),
        ),
        migrations.AddConstraint(
            model_name="committee",
            constraint=models.UniqueConstraint(fields=("round", "folded"), name="one_committee_per_id"),
        ),
        migrations.AddConstraint(
            model_name="committee",
            constraint=models.CheckConstraint(
                condition=models.Q(("min_size__lte", models.F("max_size"))), name="sizes_in_order"
            ),
        ),
        migrations.AddConstraint(
            model_name="committee",
            constraint=models.CheckConstraint(
                condition=models.Q(("published", False), ("state", "formed"), _connector="OR"),
                name="only_formed_is_published",
            ),
        ),
        migrations.AddIndex(
            model_name="candidate",
            index=models.Index(condition=models.Q(("open_to_all", True)), fields=["round"], name="open_to_all"),
        ),
        migrations.AddIndex(
            model_name="candidate",
            index=models.Index(fields=["round", "outcome", "id"], name="by_outcome"),
        ),
        migrations.AddConstraint(
            model_name="candidate",
            constraint=models.UniqueConstraint(fields=("round", "folded"), name="one_candidate_per_id"),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.CheckConstraint(
                condition=models.Q(("problem__in", ["diverse", "proportional"])), name="round_problem"
            ),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.CheckConstraint(
                condition=models.Q(("algorithm__in", ["greedy", "low-degree", "augmenting"])),
                name="round_algorithm_is_online",
            ),
        ),
        migrations.AddIndex(
            model_name="runplacement",
            index=models.Index(fields=["run", "committee"], name="run_members"),
        ),
        migrations.AddConstraint(
            model_name="runplacement",
            constraint=models.UniqueConstraint(fields=("run", "candidate", "committee"), name="one_row_per_pair"),
        ),
        migrations.AddConstraint(
            model_name="snapshot",
            constraint=models.UniqueConstraint(fields=("round", "inputs_revision"), name="one_snapshot_per_revision"),
        ),
    ]
