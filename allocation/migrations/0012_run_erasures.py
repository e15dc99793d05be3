from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0011_versions"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="erasures",
            field=models.PositiveIntegerField(
                default=0, help_text="Those since it was made. Each may have rewritten it."
            ),
        ),
    ]
