import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0010_import_mode"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="undone",
            field=models.BooleanField(default=False, help_text="For an arrival: the round has gone back to before it."),
        ),
        migrations.AlterField(
            model_name="job",
            name="kind",
            field=models.CharField(
                choices=[
                    ("preview", "Reading the files"),
                    ("import", "Importing"),
                    ("run", "Allocating"),
                    ("repair", "Looking for a repair"),
                    ("arrival", "Opening"),
                    ("fill", "Filling seats"),
                    ("close", "Closing the round"),
                    ("restore", "Going back"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("inputs", models.BinaryField(help_text="A snapshot, with those who had withdrawn or were cancelled.")),
                (
                    "state",
                    models.BinaryField(help_text="All else that going back needs, as services.round_state writes it."),
                ),
                (
                    "event",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="version", to="allocation.event"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="versions", to="allocation.round"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "base_manager_name": "objects",
            },
        ),
    ]
