import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("allocation", "0007_derive_methods_and_latecomers")]

    operations = [
        migrations.CreateModel(
            name="WithheldAttribute",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("attribute", models.CharField(max_length=200)),
                (
                    "names_people",
                    models.BooleanField(help_text="If not, it singles them out, which can end as the roster grows."),
                ),
                (
                    "round",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="withheld_attributes",
                        to="allocation.round",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("round", "attribute"), name="one_verdict_per_attribute")
                ],
            },
        ),
    ]
